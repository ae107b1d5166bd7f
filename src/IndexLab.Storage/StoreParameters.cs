namespace IndexLab.Storage;

/// <summary>The parameters that every engine on the store has.</summary>
internal static class StoreParameters
{
    public static Parameter Commit { get; } =
        Parameter.Choice("commit", "How a commit reaches the file", "shadow", "wal", "in-place");

    public static Parameter Io { get; } = Parameter.Choice(
        "io", "Whether blocks are copied from the operating system's cache, searched in it, or read past it",
        "pread", "mmap", "direct");

    public static Parameter IndexBuffer { get; } =
        Parameter.Switch("index-buffer", "Keep trie nodes, inner nodes and directories in the cache", true);

    public static Parameter CacheLeaves { get; } =
        Parameter.Switch("cache-leaves", "Keep buckets and leaves in the cache", true);

    public static Parameter PutBuffer { get; } =
        Parameter.Switch("put-buffer", "Apply a long series of puts leaf by leaf", true);

    public static Parameter WholeBlocks { get; } =
        Parameter.Switch("whole-blocks", "Store a block at its full size, not its used length", false);

    public static Parameter Compression { get; } =
        Parameter.Choice("compression", "Which blocks are stored LZ4-compressed", "none", "large-values", "all");

    public static Parameter SortedRuns { get; } =
        Parameter.Switch("sorted-runs", "Spill a full put buffer as a sorted run, and merge the runs once", true);

    public static Parameter AscendingPuts { get; } =
        Parameter.Switch("ascending-puts", "Pass buffered puts on without a sort while their keys ascend", true);

    public static Parameter WriteBehind { get; } =
        Parameter.Switch("write-behind", "Write the new blocks of a load as they fill, and do not cache them", true);

    /// <summary>For an engine whose leaves are sorted, and so can be merged with sorted puts.</summary>
    public static IReadOnlyList<Parameter> ForSortedLeaves { get; } = [SortedRuns, AscendingPuts];

    /// <summary>Chosen anew at each open.</summary>
    public static IReadOnlyList<Parameter> PerOpen { get; } =
    [
        CommonParameters.CacheSize, Commit, CommonParameters.Durability, IndexBuffer, CacheLeaves, PutBuffer, Io,
        WriteBehind,
    ];

    /// <summary>Chosen when the file is made, and kept in its header.</summary>
    public static IReadOnlyList<Parameter> PerFile { get; } = [CommonParameters.BlockSize, WholeBlocks, Compression];

    public static bool Logs(EngineSettings settings) => settings.GetText(Commit) == "wal";

    public static bool Maps(EngineSettings settings) => settings.GetText(Io) == "mmap";

    /// <summary>A mapped index needs its own cache only for index blocks and changes.</summary>
    public static long? CacheSizeWithin(long memory, EngineSettings settings) => Maps(settings) ? memory / 8 : null;
}
