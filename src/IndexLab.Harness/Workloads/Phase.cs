namespace IndexLab.Harness.Workloads;

/// <summary>The phases of a workload. A tag tells two uses of one apart: <c>search:after-delete</c>.</summary>
internal static class Phase
{
    public const string Build = "build";
    public const string Preload = "preload";
    public const string BulkLoad = "bulk-load";
    public const string Search = "search";
    public const string SearchBatch = "search-batch";
    public const string SearchMiss = "search-miss";
    public const string SearchMixed = "search-mixed";
    public const string SearchSkewed = "search-skewed";
    public const string SelfSearch = "self-search";
    public const string Scan = "scan";
    public const string ScanRange = "scan-range";
    public const string ScanPrefix = "scan-prefix";
    public const string Update = "update";
    public const string Delete = "delete";
    public const string Reinsert = "reinsert";
    public const string Compact = "compact";
    public const string Check = "check";
    public const string Ycsb = "ycsb";
    public const string Mix = "mix";
    public const string Replay = "replay";

    /// <summary>The phases that fill an empty index.</summary>
    public static IReadOnlyList<string> Loads { get; } = [Build, Preload, BulkLoad];

    /// <summary>The phases of look-ups that can go on for any number of them.</summary>
    public static IReadOnlyList<string> RandomSearches { get; } =
        [Search, SearchBatch, SearchMiss, SearchMixed, SearchSkewed];

    /// <summary>The phases that are a series of look-ups or ranges.</summary>
    public static IReadOnlyList<string> Reads { get; } = [.. RandomSearches, SelfSearch, ScanRange, ScanPrefix];

    /// <summary>
    /// The phases that mix reads with writes. Each decides which keys are loaded, so a trial has one at most.
    /// </summary>
    public static IReadOnlyList<string> Mixed { get; } = [Ycsb, Mix, Replay];

    /// <summary>The phases that may change the index.</summary>
    public static IReadOnlyList<string> Writes { get; } = [.. Loads, Update, Delete, Reinsert, Compact, .. Mixed];

    public static IReadOnlyList<string> All { get; } =
    [
        .. Loads, .. RandomSearches, SelfSearch, Scan, ScanRange, ScanPrefix,
        Update, Delete, Reinsert, Compact, Check, .. Mixed,
    ];

    public static string WithoutTag(string phase) => phase.Split(':')[0];

    /// <summary>Whether a phase is among some, with or without a tag.</summary>
    public static bool IsAmong(string phase, IEnumerable<string> phases) => phases.Select(WithoutTag).Contains(phase);
}
