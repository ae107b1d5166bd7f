using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;

namespace IndexLab.Storage;

/// <summary>What every engine on the store shares: transactions, snapshots, compaction and the block census.</summary>
/// <typeparam name="TWriter">The engine's writer.</typeparam>
internal abstract class PagedIndex<TWriter> : IDiskIndex
    where TWriter : class, IBlockWriter
{
    private readonly Func<BlockView, IIndexReader> createReader;
    private readonly Func<BlockStore, TWriter> createWriter;

    // Keeps a compaction from closing the store that another thread is about to open a snapshot of.
    private readonly Lock storeGate = new();
    private IoCounters beforeCompaction = new() { BlockReads = 0, BlockWrites = 0, CacheHits = 0, Syncs = 0 };
    private IIndexReader reader;
    private TWriter writer;
    private PutBuffer puts;

    /// <param name="store">The open store.</param>
    /// <param name="traits">The limits under the store's settings.</param>
    /// <param name="createReader">Makes a reader of one version. It may be called on any thread.</param>
    /// <param name="createWriter">Makes a writer. A new one follows each rollback and compaction.</param>
    protected PagedIndex(
        BlockStore store,
        EngineTraits traits,
        Func<BlockView, IIndexReader> createReader,
        Func<BlockStore, TWriter> createWriter)
    {
        (Store, Traits, RecoveryNote) = (store, traits, store.RecoveryNote);
        (this.createReader, this.createWriter) = (createReader, createWriter);
        Reload();
    }

    public IoCounters Counters => Sum(beforeCompaction, Store.Counters);

    public string? RecoveryNote { get; }

    protected EngineTraits Traits { get; }

    /// <summary>Compaction replaces it.</summary>
    protected BlockStore Store { get; private set; }

    /// <summary>The writer, once it has applied every put so far.</summary>
    protected TWriter Writer
    {
        get
        {
            ApplyPuts();
            return writer;
        }
    }

    public bool TryGet(ReadOnlySpan<byte> key, out ReadOnlySpan<byte> value)
    {
        ApplyPuts();
        return reader.TryGet(key, out value);
    }

    public ICursor OpenCursor()
    {
        ApplyPuts();
        return reader.OpenCursor();
    }

    public void Put(ReadOnlySpan<byte> key, ReadOnlySpan<byte> value)
    {
        Traits.RequireFit(key.Length, value.Length);
        puts.Put(key, value);
    }

    public bool Delete(ReadOnlySpan<byte> key) => Writer.Delete(key);

    public void Commit()
    {
        ApplyPuts();
        Store.Commit();
    }

    public void Rollback()
    {
        Store.Rollback();
        puts.Release();
        Reload();
    }

    public IIndexReader OpenSnapshot()
    {
        lock (storeGate)
        {
            BlockView view = Store.OpenSnapshot();
            return new Snapshot(Store, view, createReader(view));
        }
    }

    public void Compact()
    {
        ApplyPuts();
        BlockStore old = Store;
        BlockStore rewritten = old.Rewrite(next => CopyTo(CreateOver(next)));
        lock (storeGate)
        {
            Store = rewritten;
        }

        Reload();
        old.Dispose();
        beforeCompaction = Sum(beforeCompaction, old.Counters);
    }

    public IndexStatistics GetStatistics()
    {
        ApplyPuts();
        Store.View.BeginRead();
        long cacheBytes = Store.CacheBytes;
        IndexStatistics shape = Describe();
        (long padding, long indexBytes) = SurveyBlocks();
        return shape with
        {
            Blocks = Store.BlocksInUse,
            FreeBytes = Store.UnallocatedBytes + padding,
            Details = new Dictionary<string, long>(shape.Details)
            {
                ["index_bytes"] = indexBytes,
                ["cache_bytes"] = cacheBytes,
            },
            EffectiveSettings = Store.Settings.Values,
            Warnings = [.. Store.Warnings, .. shape.Warnings, .. RecoveryNote is null ? [] : new[] { RecoveryNote }],
        };
    }

    public void Check()
    {
        ApplyPuts();
        Store.Check();
        var census = new BlockCensus(Store);
        CheckStructure(census);
        census.RequireAllClaimed();
    }

    public void Dispose() => Store.Dispose();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected void ApplyPuts() => puts.EndSeries();

    /// <summary>The same engine over another store.</summary>
    protected abstract PagedIndex<TWriter> CreateOver(BlockStore other);

    /// <summary>The engine's own figures. The store adds blocks, free bytes and settings.</summary>
    protected abstract IndexStatistics Describe();

    /// <summary>Verifies the engine's invariants, and claims each block that it reaches.</summary>
    protected abstract void CheckStructure(BlockCensus census);

    [MemberNotNull(nameof(reader), nameof(writer), nameof(puts))]
    private void Reload()
    {
        (reader, writer) = (createReader(Store.View), createWriter(Store));
        puts = new PutBuffer(Store, writer);
    }

    private void CopyTo(PagedIndex<TWriter> target)
    {
        using ICursor pairs = OpenCursor();
        if (target is IBulkLoadable loadable)
        {
            loadable.BulkLoad(pairs);
            return;
        }

        for (bool more = pairs.MoveFirst(); more; more = pairs.MoveNext())
        {
            target.Put(pairs.Key, pairs.Value);
        }

        target.ApplyPuts();
        target.puts.Release();
    }

    private static IoCounters Sum(IoCounters a, IoCounters b) => new()
    {
        BlockReads = a.BlockReads + b.BlockReads,
        BlockWrites = a.BlockWrites + b.BlockWrites,
        CacheHits = a.CacheHits + b.CacheHits,
        Syncs = a.Syncs + b.Syncs,
    };

    private (long Padding, long IndexBytes) SurveyBlocks()
    {
        byte[]? scratch = null;
        (long padding, long indexBytes) = (0, 0);
        foreach (int number in Store.Numbers())
        {
            byte[] block = Store.View.ReadOnce(number, ref scratch);
            long length = Math.Max(Store.StoredLength(number), Block.GetUsed(block));
            padding += length - Block.GetUsed(block);
            indexBytes += Block.IsIndex(block) ? length : 0;
        }

        return (padding, indexBytes);
    }

    private sealed class Snapshot(BlockStore store, BlockView view, IIndexReader reader) : IIndexReader
    {
        private bool closed;

        public bool TryGet(ReadOnlySpan<byte> key, out ReadOnlySpan<byte> value) => reader.TryGet(key, out value);

        public ICursor OpenCursor() => reader.OpenCursor();

        public void Dispose()
        {
            if (!closed)
            {
                closed = true;
                store.CloseSnapshot(view);
            }
        }
    }
}
