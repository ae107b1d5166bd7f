using IndexLab.Harness.Experiments;
using IndexLab.Harness.Workloads.Ycsb;
using static IndexLab.Harness.Workloads.WorkloadParameters;

namespace IndexLab.Harness.Workloads;

/// <summary>Everything that decides a script. Trials with equal recipes share one, whatever their engine.</summary>
internal sealed record Recipe(
    Dataset? Dataset,
    YcsbWorkload? Ycsb,
    IReadOnlyList<string> Phases,
    long Seed,
    int Limit,
    string Order,
    string Value,
    int Ops,
    long MaxOps,
    long MaxWrites,
    double HitRatio,
    double Skew,
    int ScanLength,
    int PrefixLength,
    double DeleteFraction)
{
    public static Recipe Of(TrialSpec spec) => new(
        spec.Dataset,
        spec.Ycsb,
        spec.Phases,
        spec.Seed,
        (int)spec.GetInteger(WorkloadParameters.Limit),
        spec.GetText(WorkloadParameters.Order),
        spec.GetText(WorkloadParameters.Value),
        (int)spec.GetInteger(WorkloadParameters.Ops),
        spec.GetInteger(WorkloadParameters.MaxOps) is > 0 and long most ? most : long.MaxValue,
        spec.GetInteger(CommitEvery) * spec.GetInteger(MaxCommits) is > 0 and long writes ? writes : long.MaxValue,
        spec.GetNumber(WorkloadParameters.HitRatio),
        spec.GetNumber(WorkloadParameters.Skew),
        (int)spec.GetInteger(WorkloadParameters.ScanLength),
        (int)spec.GetInteger(WorkloadParameters.PrefixLength),
        spec.GetNumber(WorkloadParameters.DeleteFraction));
}
