using System.Buffers;
using IndexLab.Storage;
using LightningDB;
using LightningDB.Native;

namespace IndexLab.Baselines;

/// <summary>An index in LMDB's main database. One transaction serves every read until the next write or commit.</summary>
internal sealed class LmdbIndex : IDiskIndex, IBulkLoadable
{
    private readonly LmdbEngine engine;
    private readonly string path;
    private readonly OpenMode mode;
    private readonly EngineSettings settings;
    private readonly EngineTraits traits;
    private readonly Lock snapshotGate = new();
    private IDevice file;
    private LmdbReader reader;
    private LmdbWriter writer;
    private int snapshots;
    private bool failed;

    public LmdbIndex(LmdbEngine engine, string path, OpenMode mode, EngineSettings settings)
    {
        // Compaction renames later, when the working folder may be another, and must not replace a link.
        path = path.Length == 0 ? path : Path.GetFullPath(PhysicalFileSystem.FollowLinks(path));
        (this.engine, this.path, this.mode, this.settings) = (engine, path, mode, settings);
        (file, reader, writer) = Attach();
        traits = engine.GetTraits(settings) with { MaxKeyLength = Environment.KeyLimit };
    }

    private LmdbEnvironment Environment => reader.Environment;

    private LmdbReader Reader
    {
        get
        {
            if (reader.Transaction == 0)
            {
                reader.Begin(TransactionBeginFlags.ReadOnly);
            }

            return reader;
        }
    }

    public bool TryGet(ReadOnlySpan<byte> key, out ReadOnlySpan<byte> value) => Reader.TryGet(key, out value);

    public ICursor OpenCursor() => Reader.OpenCursor();

    public void Put(ReadOnlySpan<byte> key, ReadOnlySpan<byte> value) => Put(key, value, CursorPutOptions.None);

    public void BulkLoad(ICursor sorted)
    {
        if (TreeStatistics().ms_entries != 0)
        {
            throw new IndexLabException($"A bulk load needs an empty index, and '{path}' has keys.");
        }

        var previous = new ArrayBufferWriter<byte>();
        for (bool more = sorted.MoveFirst(); more; more = sorted.MoveNext())
        {
            if (previous.WrittenCount > 0 && sorted.Key.SequenceCompareTo(previous.WrittenSpan) <= 0)
            {
                throw new IndexLabException("A bulk load needs keys in strictly ascending order.");
            }

            Put(sorted.Key, sorted.Value, CursorPutOptions.AppendData);
            previous.ResetWrittenCount();
            previous.Write(sorted.Key);
        }
    }

    public bool Delete(ReadOnlySpan<byte> key)
    {
        EnterWrite();
        bool found = writer.Delete(key);
        failed = false;
        return found;
    }

    public void Commit()
    {
        if (failed || writer.IsOpen)
        {
            EnterWrite();
            writer.Commit();
            failed = false;
        }
    }

    public void Rollback()
    {
        writer.Abort();
        failed = false;
    }

    public IIndexReader OpenSnapshot()
    {
        lock (snapshotGate)
        {
            var snapshot = new LmdbReader(Environment, () => Interlocked.Decrement(ref snapshots));
            snapshot.Begin(TransactionBeginFlags.ReadOnly);
            Interlocked.Increment(ref snapshots);
            return snapshot;
        }
    }

    public void Compact()
    {
        if (mode == OpenMode.Read)
        {
            throw BaselineIndex.ReadOnly(path);
        }

        Commit();
        if (!WithoutSnapshots(ReplaceWithCompactedCopy))
        {
            throw new IndexLabException($"Close the snapshots of '{path}' before compacting it.");
        }
    }

    public IndexStatistics GetStatistics()
    {
        MDBStat tree = TreeStatistics();
        LmdbFile? pages = writer.IsOpen ? null : WalkPages();
        Dictionary<string, string> effective = new()
        {
            [CommonParameters.BlockSize.Name] = BaselineIndex.Text(Environment.PageSize),
            [CommonParameters.CacheSize.Name] = "unbounded",
        };
        List<string> warnings = BaselineIndex.Unhonoured(engine, settings, effective);
        if (!LmdbLibrary.Current.IsVersionOne && warnings.Count == 0
            && Environment.PageSize != settings.GetInteger(CommonParameters.BlockSize))
        {
            warnings.Add($"LMDB {engine.Version} cannot set its page size, and uses {Environment.PageSize} bytes.");
        }

        effective[LmdbEngine.MapSize.Name] = BaselineIndex.Text(Environment.MapSize);
        return new IndexStatistics
        {
            Keys = tree.ms_entries,
            Blocks = tree.ms_branch_pages + tree.ms_leaf_pages + tree.ms_overflow_pages,
            Depth = (int)tree.ms_depth,
            FreeBytes = file.Length - pages?.UsedBytes,
            Fill = tree.ms_leaf_pages == 0 ? null : pages?.LeafBytes / ((double)tree.ms_leaf_pages * Environment.PageSize),
            Details = new Dictionary<string, long>
            {
                ["branch_pages"] = tree.ms_branch_pages,
                ["leaf_pages"] = tree.ms_leaf_pages,
                ["overflow_pages"] = tree.ms_overflow_pages,
            },
            EffectiveSettings = effective,
            Warnings = warnings,
        };
    }

    public void Check() => WalkPages();

    public void Dispose()
    {
        writer.Abort();
        Environment.Dispose();
        file.Dispose();
    }

    private void Put(ReadOnlySpan<byte> key, ReadOnlySpan<byte> value, CursorPutOptions options)
    {
        traits.RequireFit(key.Length, value.Length);
        EnterWrite();
        writer.Put(key, value, options);
        failed = false;
    }

    /// <summary>
    /// Marks the index as failed until the caller's write has returned, since an error ends the transaction.
    /// </summary>
    private void EnterWrite()
    {
        if (failed)
        {
            throw BaselineIndex.AfterFailure(path);
        }

        if (!writer.IsOpen)
        {
            if (mode == OpenMode.Read)
            {
                throw BaselineIndex.ReadOnly(path);
            }

            writer.Begin();
        }

        failed = true;
    }

    private (IDevice File, LmdbReader Reader, LmdbWriter Writer) Attach()
    {
        // Our own handle shuts out a second writer, which LMDB would leave waiting.
        IDevice device = OpenBesideLibrary();
        try
        {
            bool isNew = device.Length == 0;
            if (isNew && mode != OpenMode.Create)
            {
                throw BaselineIndex.Empty(path);
            }

            // Touching a mapped page past the end of the file would kill the process.
            if (!isNew && new LmdbFile(device, path) is { EndsEarly: true } shortFile)
            {
                shortFile.Walk();
            }

            if (isNew && BaselineIndex.Syncs(settings))
            {
                PhysicalFileSystem.Instance.SyncFolderOf(path);
            }

            var opened = new LmdbReader(new LmdbEnvironment(path, mode, settings));
            return (device, opened, new LmdbWriter(opened, () => WithoutSnapshots(opened.Environment.DoubleMap)));
        }
        catch
        {
            device.Dispose();
            throw;
        }
    }

    private IDevice OpenBesideLibrary()
    {
        IDevice device = PhysicalFileSystem.Instance.Open(path, mode);
        if (!OperatingSystem.IsWindows())
        {
            return device;
        }

        // Windows would enforce that handle's lock against LMDB too.
        device.Dispose();
        return PhysicalFileSystem.Instance.Open(path, OpenMode.Read, readersBesideWriter: true);
    }

    /// <summary>Does something that moves the map, unless a snapshot points into it.</summary>
    private bool WithoutSnapshots(Action action)
    {
        lock (snapshotGate)
        {
            if (Volatile.Read(ref snapshots) > 0)
            {
                return false;
            }

            action();
            return true;
        }
    }

    private void ReplaceWithCompactedCopy()
    {
        PhysicalFileSystem files = PhysicalFileSystem.Instance;
        string copy = path + ".compacting";
        files.Delete(copy);
        try
        {
            reader.Abort();
            Environment.CopyCompacted(copy);
            using (IDevice written = files.Open(copy, OpenMode.Write))
            {
                written.Sync();
            }

            Dispose();
            files.Rename(copy, path);
            files.SyncFolderOf(path);
            (file, reader, writer) = Attach();
        }
        finally
        {
            files.Delete(copy);
        }
    }

    private MDBStat TreeStatistics()
    {
        Environment.Require(Lmdb.mdb_stat(Reader.Transaction, Environment.Database, out MDBStat tree));
        return tree;
    }

    private LmdbFile WalkPages()
    {
        var pages = new LmdbFile(file, path);
        pages.Walk();
        return pages;
    }
}
