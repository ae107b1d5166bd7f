namespace IndexLab.Harness.Measurement;

/// <summary>A row's figures by column. One that is unknown is left out, so that its cell is empty.</summary>
internal sealed class Metrics
{
    public const string Commits = "commits";
    public const string PairsScanned = "pairs_scanned";
    public const string LogicalBytes = "logical_bytes";
    public const string BytesWrittenPerOp = "bytes_written_per_op";
    public const string IndexRssBytes = "index_rss_bytes";
    public const string CloseSeconds = "close_seconds";
    public const string JitSeconds = "jit_seconds";

    public Dictionary<string, double> Values { get; } = [];

    public void Add(string column, double? value)
    {
        if (value is double known && double.IsFinite(known))
        {
            Values.TryAdd(column, known);
        }
    }

    public void AddRatio(string column, double? amount, double per) =>
        Add(column, amount is double known ? Math.Round(known / per, 4) : null);

    public void AddAll(Metrics others)
    {
        foreach ((string column, double value) in others.Values)
        {
            Add(column, value);
        }
    }
}
