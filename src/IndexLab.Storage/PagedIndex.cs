namespace IndexLab.Storage;

/// <summary>What every engine on the store shares: transactions, snapshots, compaction and the block census.</summary>
internal abstract class PagedIndex(BlockStore store) : IDiskIndex, IReportsRecovery
{
    private IoCounters beforeCompaction = new() { BlockReads = 0, BlockWrites = 0, CacheHits = 0, Syncs = 0 };

    public IoCounters Counters => Sum(beforeCompaction, Store.Counters);

    public string? RecoveryNote { get; } = store.RecoveryNote;

    /// <summary>Compaction replaces it, and then calls <see cref="Reload"/>.</summary>
    protected BlockStore Store { get; private set; } = store;

    public abstract bool TryGet(ReadOnlySpan<byte> key, out ReadOnlySpan<byte> value);

    public abstract ICursor OpenCursor();

    public abstract void Put(ReadOnlySpan<byte> key, ReadOnlySpan<byte> value);

    public abstract bool Delete(ReadOnlySpan<byte> key);

    public void Commit() => Store.Commit();

    public void Rollback()
    {
        Store.Rollback();
        Reload();
    }

    public IIndexReader OpenSnapshot()
    {
        BlockStore current = Store;
        BlockView view = current.OpenSnapshot();
        return new Snapshot(current, view, CreateReader(view));
    }

    public void Compact()
    {
        BlockStore old = Store;
        Store = old.Rewrite(next => CopyTo(CreateOver(next)));
        beforeCompaction = Sum(beforeCompaction, old.Counters);
        Reload();
    }

    public IndexStatistics GetStatistics()
    {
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
        Store.Check();
        var census = new BlockCensus(Store);
        CheckStructure(census);
        census.RequireAllClaimed();
    }

    public void Dispose() => Store.Dispose();

    /// <summary>A reader of one version. It must not depend on this index, which another thread may be changing.</summary>
    protected abstract IIndexReader CreateReader(BlockView view);

    /// <summary>The same engine over another store.</summary>
    protected abstract PagedIndex CreateOver(BlockStore other);

    /// <summary>Drops whatever the engine remembers of <see cref="Store"/>, after a rollback or a compaction.</summary>
    protected abstract void Reload();

    /// <summary>The engine's own figures. The store adds blocks, free bytes and settings.</summary>
    protected abstract IndexStatistics Describe();

    /// <summary>Verifies the engine's invariants, and claims each block that it reaches.</summary>
    protected abstract void CheckStructure(BlockCensus census);

    /// <summary>Fills an empty index with this one's pairs.</summary>
    protected virtual void CopyTo(PagedIndex target)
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
