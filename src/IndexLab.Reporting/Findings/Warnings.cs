using IndexLab.Harness.Results;
using IndexLab.Harness.Workloads;

namespace IndexLab.Reporting;

/// <summary>What a reader must know before trusting a run.</summary>
internal static class Warnings
{
    private const double NoisyShare = 0.10;
    private const double ShortSeconds = 0.01;
    private const int MostReasons = 8;
    private const double MostOverBudget = 0.15;
    private const double MostPutOff = 0.25;

    // The runtime's and the harness's own part of the heap varies by this much.
    private const double HeapSlack = 3 << 20;

    // The cache is not trimmed within one look-up.
    private const double CacheSlack = 64 << 10;

    private static readonly string[] Counts =
    [
        Columns.Ops, Columns.Keys, Columns.FileBytes, Columns.Blocks, Columns.BlockReads, Columns.BlockWrites, Columns.Syncs,
    ];

    public static IEnumerable<string> About(RunData run) =>
    [
        .. run.Record.Warnings.Distinct(),
        .. Outcomes(run, TrialStatus.Failed),
        .. Outcomes(run, TrialStatus.Unsupported),
        .. OverBudget(run),
        .. PutOff(run),
        .. new[] { Unfinished(run), Hardware(run), Lone(run), Noisy(run), Unsteady(run), Short(run), Unmeasured(run) }
            .Append(UnlikeMemory(run)).OfType<string>(),
    ];

    private static IEnumerable<string> Outcomes(RunData run, TrialStatus status)
    {
        IGrouping<string, TrialRow>[] reasons =
            [.. run.Trials.Where(row => row.Status == status).GroupBy(row => row.Note)];
        string word = Wording.Capital(TrialsFile.Word(status));
        foreach (IGrouping<string, TrialRow> rows in reasons.Take(MostReasons))
        {
            string Named(Func<TrialRow, string> cell) => Wording.List(rows.Select(cell).Distinct(), 4);
            string which = $"{Named(row => row.Engine)} in {Named(row => row.Phase)} on {Named(row => row.Dataset)}";
            yield return $"{word}: {which}. {rows.Key}".Trim();
        }

        if (reasons.Length > MostReasons)
        {
            yield return $"{word} for {reasons.Length - MostReasons} more reasons: see the notes in {TrialsFile.Name}.";
        }
    }

    private static IEnumerable<string> OverBudget(RunData run) =>
        from row in run.Trials
        let budget = Setting(row, WorkloadParameters.Memory)
        let held = row.Metrics.GetValueOrDefault(Columns.MemoryHeldBytes)
        let most = (1 + MostOverBudget) * budget
        where budget > 0
            && (held > most + HeapSlack || row.Metrics.GetValueOrDefault(Columns.OsCacheBytes) > most + CacheSlack)
        group (Row: row, Budget: budget, Held: held) by row.Engine into over
        let worst = over.MaxBy(trial => trial.Held / trial.Budget)
        let bytes = new Measure(Columns.MemoryHeldBytes)
        select $"{over.Key} went over its memory budget in {Wording.List(over.Select(trial => trial.Row.Phase).Distinct())}. "
            + $"At worst it held {Unit.Describe(bytes, worst.Held)} with memory={ByteSize.Format((long)worst.Budget)}, "
            + $"up to {Unit.Describe(bytes, worst.Row.Metrics.GetValueOrDefault(Columns.HeapBytes))} of it on its heap.";

    // A log that holds more than the phase wrote hides the checkpoint that those writes will cost.
    private static IEnumerable<string> PutOff(RunData run) =>
        from row in run.Trials
        let seconds = row.Metrics.GetValueOrDefault(Columns.Seconds)
        let closing = row.Metrics.GetValueOrDefault(Columns.SecondsWithClose) - seconds
        let share = closing / seconds
        where closing > ShortSeconds && share > MostPutOff
            && Shown(run).Any(
                measure => measure.Column is Columns.NsPerOp or Measure.OpsPerSecond && measure.AppliesTo(row))
        group (row.Phase, Share: share) by row.Engine into late
        select $"{late.Key} put off work in {Wording.List(late.Select(trial => trial.Phase).Distinct())}: closing "
            + $"took up to {Wording.Percent(late.Max(trial => trial.Share))} as long as the phase, and is not in "
            + $"its time. Use more operations, or show {Measure.OpsPerSecondWithClose}.";

    private static IEnumerable<Measure> Shown(RunData run)
    {
        Presentation shown = run.Record.Presentation;
        return new IEnumerable<Selection>[] { shown.Answers, shown.Shortlists, shown.Tables, shown.Figures }
            .SelectMany(selections => selections).SelectMany(selection => selection.Measures);
    }

    private static double Setting(TrialRow row, Parameter parameter) =>
        Axis.NumberOf(Axis.ValueOf(row, Columns.ForParameter(parameter.Name))) ?? 0;

    private static string? UnlikeMemory(RunData run) =>
        run.Record.Presentation.Shortlists.Any(list => list.Measures.Any(shown => shown.Column == Measure.MemoryBytes))
        && run.Trials.Any(row => row.Status == TrialStatus.Ok && Setting(row, WorkloadParameters.Memory) == 0)
            ? "Without a budget, memory is the growth of the process. That counts a mapped file, such as LMDB's, but "
                + "not the system's cache of other files. To compare like with like, add --set memory=SIZE."
            : null;

    private static string? Unfinished(RunData run) =>
        run.Record.Finished is null
            ? "The run did not finish, so trials are missing. Repeat its command with --resume."
            : null;

    private static string? Hardware(RunData run) =>
        run.Trials.Select(row => row.Hardware).Distinct().ToList() is { Count: > 1 } kinds
        ? $"Trials ran on unlike hardware ({string.Join("; ", kinds)}). Times are shown and compared for each kind apart."
        : null;

    private static string? Lone(RunData run) =>
        Timings(run).Count(point => point.Sample!.Margin is null) is > 0 and int lone
        ? $"{lone} of {Timings(run).Length} timings come from one trial, so their noise is unknown. Use --repeat 3 or more."
        : null;

    private static string? Noisy(RunData run)
    {
        double most = run.Record.Precision ?? NoisyShare;
        List<TimeInterval> all = run.TimeIntervals();
        string remedy = run.Record.Precision is null
            ? "Use --precision, or a quieter machine."
            : run.Record.Finished is null ? "--precision has not finished."
            : "--precision stopped at its cap: resume with a higher --max-repeat.";
        return all.Where(timing => timing.HalfWidth > most).OrderByDescending(timing => timing.HalfWidth).ToList()
            is [var worst, ..] noisy
            ? $"{noisy.Count} of {all.Count} {(worst.Ratio is null ? "timings" : "time ratios")} are noisy: "
                + $"the 95% interval is wider than ±{Wording.Percent(most)}, "
                + $"and at worst ±{Wording.Percent(worst.HalfWidth!.Value)}{Where(run, worst.Point)}. {remedy}"
            : null;
    }

    // Repeats play the same script, so these can differ only if the engine is not deterministic, or was changed.
    private static string? Unsteady(RunData run)
    {
        // A phase that is cut off by the clock does as much as it has time for, and leaves the cache in another state.
        IEnumerable<TrialRow> alike = run.Trials.Where(row =>
            Setting(row, WorkloadParameters.MaxSeconds) == 0 || Phase.Loads.Contains(Phase.WithoutTag(row.Phase)));
        Point[] differing =
        [
            .. new View(alike, [.. Counts.Select(column => new Measure(column))]).Points
                .Where(point => point.Sample?.Variance > 0),
        ];
        return differing.Length == 0 ? null
            : "Counts differ between repeats that should be alike: "
                + $"{Wording.List(differing.Select(point => point.Measure.Column).Distinct())} "
                + $"of {Wording.List(differing.Select(point => point.Rows[0].Engine).Distinct(), 4)}. "
                + $"Their medians may be values that no trial had; see {TrialsFile.Name}.";
    }

    private static string? Short(RunData run)
    {
        var seconds = new Measure(Columns.Seconds);
        Point[] all =
            [.. Timings(run, seconds).Where(point => point.Rows[0].Metrics.GetValueOrDefault(Columns.Ops, 1) > 0)];
        return all.Where(point => point.Sample!.Median < ShortSeconds).OrderBy(point => point.Sample!.Median)
            .ToList() is [var worst, ..] brief
            ? $"{brief.Count} of {all.Length} timings are too short to trust: under {1000 * ShortSeconds} ms, "
                + $"and as little as {Unit.Describe(seconds, worst.Sample!.Median)}{Where(run, worst)}. "
                + "Use more keys or operations."
            : null;
    }

    private static string? Unmeasured(RunData run)
    {
        string[] columns =
        [
            .. Shown(run)
                .Where(measure => !run.Trials.Any(row => measure.Of(row) is not null))
                .Select(measure => (measure with { Label = null, Phase = null }).ToString()).Distinct(),
        ];
        return columns.Length > 0 && run.Trials.Any(row => row.Status == TrialStatus.Ok)
            ? $"Left out, because no trial has a value for it: {Wording.List(columns)}."
            : null;
    }

    private static Point[] Timings(RunData run, Measure? measure = null) =>
    [
        .. new View(run.Trials.Where(row => !run.StoresNothing(row.Engine)), [measure ?? new Measure(Columns.NsPerOp)])
            .Points.Where(point => point.Sample is not null),
    ];

    private static string Where(RunData run, Point point) =>
        run.Phrase(point.At) is { Length: > 0 } place ? $" ({place})" : "";
}
