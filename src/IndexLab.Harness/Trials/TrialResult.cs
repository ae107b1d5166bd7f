using IndexLab.Harness.Results;

namespace IndexLab.Harness.Trials;

/// <summary>The content of a result file: what a trial found, and where it ran.</summary>
internal sealed record TrialResult(TrialOutcome Outcome, MachineRecord? Machine)
{
    public int Version { get; init; } = TrialJson.FormatVersion;
}
