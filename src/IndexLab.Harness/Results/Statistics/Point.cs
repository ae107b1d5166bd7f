namespace IndexLab.Harness.Results;

/// <summary>One measure of one configuration, with the rows of its repeats.</summary>
internal sealed class Point(Place at, Measure measure, IReadOnlyList<TrialRow> rows)
{
    public Place At => at;

    public Measure Measure => measure;

    public IReadOnlyList<TrialRow> Rows => rows;

    /// <summary>Over the repeats that succeeded. Null if none did, or the engine has no such figure.</summary>
    public Sample? Sample { get; } =
        rows.Where(row => row.Status == TrialStatus.Ok).Select(measure.Of).OfType<double>().ToList() is [_, ..] values
            ? new Sample(values, measure.IsTimed || measure.Column.Contains("rss", StringComparison.Ordinal))
            : null;

    /// <summary>The worst outcome among the repeats.</summary>
    public TrialStatus Status => rows.Max(row => row.Status);
}
