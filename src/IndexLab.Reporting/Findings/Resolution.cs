using IndexLab.Harness.Results;
using MathNet.Numerics.Statistics;

namespace IndexLab.Reporting;

/// <summary>Says how far a run's comparisons of time can be trusted.</summary>
internal static class Resolution
{
    // With 95% intervals, one comparison of equals in so many is called a difference.
    private const int OneIn = 20;
    private const int ManyComparisons = 10;

    public static string? FalseDifferences(IEnumerable<RunData> runs)
    {
        Comparison[] ratios = [.. runs.SelectMany(Tested).Select(timing => timing.Ratio)];
        int equal = ratios.Count(ratio => ratio.IsEqual);
        int ties = ratios.Count(ratio => ratio.IsTie);
        return ratios.Length < ManyComparisons ? null
            : $"Of {Unit.Count(ratios.Length)} comparisons of time with the baseline, {Unit.Count(ratios.Length - ties)} "
                + $"found a difference, {Unit.Count(equal)} found the times equal within {Wording.EqualWithin}, and "
                + $"{Unit.Count(ties - equal)} did not resolve it. If all the engines were equal, chance would give about "
                + FormattableString.Invariant($"{(double)ratios.Length / OneIn:#,0.#} false differences.");
    }

    /// <summary>What the copies of an engine show, phase by phase. Empty if the run has none.</summary>
    public static IEnumerable<string> OfCopies(RunData run) =>
        from timing in Tested(run)
        let original = EngineCopy.OriginalOf(timing.Row.Engine)
        where original is not null
        group timing by (original, timing.Row.Phase) into phase
        select $"{phase.Key.original}, {phase.Key.Phase}: " + string.Join(' ', new[]
        {
            Alike([.. phase.Where(timing => !EngineCopy.IsSlowed(timing.Row.Engine)).Select(timing => timing.Ratio)]),
            Slowed([.. phase.Where(timing => EngineCopy.IsSlowed(timing.Row.Engine)).Select(timing => timing.Ratio)]),
        }.OfType<string>());

    private static IEnumerable<(TrialRow Row, Comparison Ratio)> Tested(RunData run) =>
        run.TimeIntervals().Where(timing => timing.Ratio is { HasInterval: true })
            .Select(timing => (timing.Point.Rows[0], timing.Ratio!.Value));

    private static string? Alike(Comparison[] copies) => copies.Length == 0 ? null
        : $"the median interval is ±{Wording.Percent(copies.Select(ratio => ratio.HalfWidth!.Value).Median())}, and "
            + $"{copies.Count(ratio => !ratio.IsTie)} of {copies.Length} copies seemed to differ.";

    private static string? Slowed(Comparison[] copies) => copies switch
    {
        [] => null,
        [var only] => $"The slowed copy was {(only.IsHigher ? "found" : "missed")}, at {Unit.Describe(only)}.",
        _ => $"The slowed copy was found in {copies.Count(ratio => ratio.IsHigher)} of {copies.Length} cases.",
    };
}
