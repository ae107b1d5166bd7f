using System.Buffers;
using System.Diagnostics.CodeAnalysis;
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
    private PutBuffer? puts;
    private int snapshots;
    private bool failed;

    public LmdbIndex(LmdbEngine engine, string path, OpenMode mode, EngineSettings settings)
    {
        // Compaction renames later, when the working folder may be another, and must not replace a link.
        path = path.Length == 0 ? path : Path.GetFullPath(PhysicalFileSystem.FollowLinks(path));
        (this.engine, this.path, this.mode, this.settings) = (engine, path, mode, settings);
        Attach(OpenBesideLibrary());
        traits = engine.GetTraits(settings) with { MaxKeyLength = Environment.KeyLimit };
    }

    private LmdbEnvironment Environment => reader.Environment;

    private LmdbReader Reader
    {
        get
        {
            ApplyPuts();
            if (reader.Transaction == 0)
            {
                reader.Begin(TransactionBeginFlags.ReadOnly);
            }

            return reader;
        }
    }

    public bool TryGet(ReadOnlySpan<byte> key, out ReadOnlySpan<byte> value) => Reader.TryGet(key, out value);

    public ICursor OpenCursor() => Reader.OpenCursor();

    public void Put(ReadOnlySpan<byte> key, ReadOnlySpan<byte> value)
    {
        traits.RequireFit(key.Length, value.Length);
        EnterWrite();
        if (puts is null)
        {
            writer.Put(key, value);
        }
        else
        {
            puts.Put(key, value);
        }

        failed = false;
    }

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

            traits.RequireFit(sorted.Key.Length, sorted.Value.Length);
            EnterWrite();
            writer.Put(sorted.Key, sorted.Value);
            failed = false;
            previous.ResetWrittenCount();
            previous.Write(sorted.Key);
        }
    }

    public bool Delete(ReadOnlySpan<byte> key)
    {
        EnterWrite();
        puts?.EndSeries();
        bool found = writer.Delete(key);
        failed = false;
        return found;
    }

    public void Commit()
    {
        if (failed || writer.IsOpen)
        {
            EnterWrite();
            puts?.EndSeries();
            writer.Commit();
            failed = false;
        }
    }

    public void Rollback()
    {
        puts?.Release();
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

    private void ApplyPuts()
    {
        if (puts is not null && writer.IsOpen)
        {
            EnterWrite();
            puts.EndSeries();
            failed = false;
        }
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

    [MemberNotNull(nameof(file), nameof(reader), nameof(writer))]
    private void Attach(IDevice device)
    {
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

            // A program may still hold the lock file of an index that was deleted, and with it that one's last commit.
            if (isNew)
            {
                PhysicalFileSystem.Instance.Delete(LmdbLockFile.PathOf(path));
            }

            if (isNew && BaselineIndex.Syncs(settings))
            {
                PhysicalFileSystem.Instance.SyncFolderOf(path);
            }

            (file, reader) = (device, new LmdbReader(new LmdbEnvironment(path, mode, settings)));
            writer = new LmdbWriter(reader, () => WithoutSnapshots(Environment.DoubleMap));

            // LMDB has no cache for the buffer's memory to come out of.
            puts = BaselineIndex.BufferFor(writer, settings, setAside: _ => { });
        }
        catch
        {
            device.Dispose();
            throw;
        }
    }

    // Our own handle shuts out a second writer, which LMDB would leave waiting.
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
        reader.Abort();
        Environment.Dispose();
        try
        {
            // Another program would go on using the old file, and its lock file would pick the new one's wrong meta page.
            using LmdbLockFile lockFile = LmdbLockFile.TryTake(path) ?? throw new IndexInUseException(
                $"'{path}' is in use: another LMDB program has it open. Close that one before compacting.");
            using (var source = new LmdbEnvironment(path, OpenMode.Read, settings, holdsLockFile: true))
            {
                source.CopyCompacted(copy);
            }

            using (IDevice written = files.Open(copy, OpenMode.Write))
            {
                written.Sync();
            }

            lockFile.Invalidate();
            file.Dispose();
            files.Rename(copy, path);
            files.SyncFolderOf(path);
        }
        finally
        {
            files.Delete(copy);
            file.Dispose();
            Attach(OpenBesideLibrary());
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
