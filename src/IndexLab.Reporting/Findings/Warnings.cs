using IndexLab.Harness.Results;

namespace IndexLab.Reporting;

/// <summary>What a reader must know before trusting a run.</summary>
internal static class Warnings
{
    private const double NoisyShare = 0.10;
    private const double ShortSeconds = 0.01;
    private const int MostReasons = 8;

    public static IEnumerable<string> About(RunData run) =>
    [
        .. run.Record.Warnings.Distinct(),
        .. Outcomes(run, TrialStatus.Failed),
        .. Outcomes(run, TrialStatus.Unsupported),
        .. new[] { Unfinished(run), Hardware(run), Lone(run), Noisy(run), Short(run), Unmeasured(run) }.OfType<string>(),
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
        static double Share(Point point) => point.Sample!.Margin / point.Sample.Mean ?? 0;
        Point[] all = Timings(run);
        return all.Where(point => Share(point) > NoisyShare).OrderByDescending(Share).ToList() is [var worst, ..] noisy
            ? $"{noisy.Count} of {all.Length} timings are noisy: the 95% interval is wider than ±{100 * NoisyShare}%, "
                + $"and at worst ±{Unit.Count(100 * Share(worst))}%{Where(run, worst)}. "
                + "Raise --repeat, or use a quieter machine."
            : null;
    }

    private static string? Short(RunData run)
    {
        var seconds = new Measure(Columns.Seconds);
        Point[] all = Timings(run, seconds);
        return all.Where(point => point.Sample!.Median < ShortSeconds).OrderBy(point => point.Sample!.Median)
            .ToList() is [var worst, ..] brief
            ? $"{brief.Count} of {all.Length} timings are too short to trust: under {1000 * ShortSeconds} ms, "
                + $"and as little as {Unit.Describe(seconds, worst.Sample!.Median)}{Where(run, worst)}. "
                + "Use more keys or operations."
            : null;
    }

    private static string? Unmeasured(RunData run)
    {
        Presentation shown = run.Record.Presentation;
        string[] columns =
        [
            .. new IEnumerable<Selection>[] { shown.Answers, shown.Tables, shown.Figures }
                .SelectMany(selections => selections).SelectMany(selection => selection.Measures)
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
