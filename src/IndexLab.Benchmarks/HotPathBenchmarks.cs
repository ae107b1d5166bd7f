using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Configs;
using IndexLab.Baselines;
using IndexLab.Engines;
using IndexLab.Harness.Datasets;

namespace IndexLab.Benchmarks;

/// <summary>The B-trie's warm get, insert and scan beside LMDB's, with what they allocate. Nothing is synced.</summary>
[MemoryDiagnoser(displayGenColumns: false)]
[GroupBenchmarksBy(BenchmarkLogicalGroupRule.ByCategory, BenchmarkLogicalGroupRule.ByParams)]
[WarmupCount(2)]
[IterationCount(8)]
[IterationTime(200)]
public class HotPathBenchmarks
{
    private const int Keys = 80_000;

    private readonly byte[] value = new byte[8];
    private KeyList keys = new();
    private DirectoryInfo folder = null!;
    private IDiskIndex lmdb = null!, btrie = null!, emptyLmdb = null!, bufferedLmdb = null!, emptyBTrie = null!;

    [Params("words", "identifiers", "urls")]
    public string Data { get; set; } = "";

    [GlobalSetup]
    public void Fill()
    {
        KeyList all = Dataset.Resolve(Data).Load().Keys;
        int[] order = [.. Enumerable.Range(0, all.Count)];
        var random = new Random(1);
        random.Shuffle(order);
        order = order[..Keys];
        keys = all.Select(order);

        folder = Directory.CreateTempSubdirectory("indexlab-benchmark-");
        (lmdb, emptyLmdb) = (Open(new LmdbEngine(), "a"), Open(new LmdbEngine(), "b"));
        (btrie, emptyBTrie) = (Open(new BTrieEngine(), "c"), Open(new BTrieEngine(), "d"));
        bufferedLmdb = Open(new LmdbEngine(), "e", "put-buffer=on");
        PutAll(lmdb).Commit();
        PutAll(btrie).Commit();
        random.Shuffle(order);
        keys = all.Select(order);
    }

    [GlobalCleanup]
    public void RemoveFiles()
    {
        Array.ForEach([lmdb, btrie, emptyLmdb, bufferedLmdb, emptyBTrie], index => index.Dispose());
        folder.Delete(recursive: true);
    }

    [Benchmark(Baseline = true, OperationsPerInvoke = Keys)]
    [BenchmarkCategory("get")]
    public long LmdbGet() => GetAll(lmdb);

    [Benchmark(OperationsPerInvoke = Keys)]
    [BenchmarkCategory("get")]
    public long BTrieGet() => GetAll(btrie);

    [Benchmark(Baseline = true, OperationsPerInvoke = Keys)]
    [BenchmarkCategory("insert")]
    public void LmdbInsert() => Insert(emptyLmdb);

    [Benchmark(OperationsPerInvoke = Keys)]
    [BenchmarkCategory("insert")]
    public void BufferedLmdbInsert() => Insert(bufferedLmdb);

    [Benchmark(OperationsPerInvoke = Keys)]
    [BenchmarkCategory("insert")]
    public void BTrieInsert() => Insert(emptyBTrie);

    [Benchmark(Baseline = true, OperationsPerInvoke = Keys)]
    [BenchmarkCategory("scan")]
    public long LmdbScan() => Scan(lmdb);

    [Benchmark(OperationsPerInvoke = Keys)]
    [BenchmarkCategory("scan")]
    public long BTrieScan() => Scan(btrie);

    private static long Scan(IDiskIndex index)
    {
        long sum = 0;
        using ICursor cursor = index.OpenCursor();
        for (bool more = cursor.MoveFirst(); more; more = cursor.MoveNext())
        {
            sum += cursor.Key[^1] + cursor.Value[0];
        }

        return sum;
    }

    private IDiskIndex Open(EngineDescriptor engine, string name, string settings = "") => engine.Open(
        Path.Combine(folder.FullName, name), OpenMode.Create, engine.Configure("durability=none:" + settings));

    // The look-up makes a put buffer apply its puts, which the rollback alone would drop.
    private void Insert(IDiskIndex empty)
    {
        if (!PutAll(empty).TryGet(keys[Keys - 1], out _))
        {
            throw new InvalidOperationException("The last put was not applied.");
        }

        empty.Rollback();
    }

    private IDiskIndex PutAll(IDiskIndex index)
    {
        for (int key = 0; key < Keys; key++)
        {
            index.Put(keys[key], value);
        }

        return index;
    }

    private long GetAll(IDiskIndex index)
    {
        long sum = 0;
        for (int key = 0; key < Keys; key++)
        {
            index.TryGet(keys[key], out ReadOnlySpan<byte> found);
            sum += found[0];
        }

        return sum;
    }
}
