namespace IndexLab.Storage;

/// <summary>Decides where changed blocks go and in what order they become durable. docs/store.md has the protocol.</summary>
/// <remarks>
/// Unless it overwrites in place, it writes no byte that the newest root record, the log or an open snapshot needs.
/// </remarks>
internal sealed class Committer
{
    private readonly StoreFile file;
    private readonly BlockTable table;
    private readonly BlockCache cache;
    private readonly BlockCodec codec;
    private readonly TableTree tree;
    private readonly WriteAheadLog log;
    private readonly FreeSpace space;

    // Extents that the given generation no longer uses, oldest first.
    private readonly Queue<(long Generation, Extent Extent)> retired = [];
    private readonly HashSet<int> logged = [];
    private readonly bool usesLog;
    private RootRecord root;
    private int slot;
    private bool rootIsDurable;

    public Committer(StoreFile file, Recovery found, BlockCache cache, StoreFormat format, EngineSettings settings)
    {
        this.file = file;
        this.cache = cache;
        codec = new BlockCodec(format, settings);
        (root, slot, tree, _, table, log, _) = found;
        space = new FreeSpace(
            found.RootPlaces.Concat(tree.Pages).Where(place => place.Exists).Select(place => place.Extent), file.Path);
        for (int number = 0; number < table.Count; number++)
        {
            BlockPlace atRoot = found.RootPlaces.ElementAtOrDefault(number);
            if (atRoot != table[number] || number >= found.RootPlaces.Length)
            {
                NoteChange(number, atRoot);
            }
        }

        EndLog();
        usesLog = settings.GetText(StoreParameters.Commit) == "wal";
        InPlace = settings.GetText(StoreParameters.Commit) == "in-place";
    }

    public bool InPlace { get; }

    /// <summary>Whether the open transaction has written to the main file.</summary>
    public bool HasSpilled { get; private set; }

    /// <summary>Writes a block of the open transaction, so that it need not stay in memory.</summary>
    public void Spill(int number, byte[] block)
    {
        SecureRoot();
        HasSpilled = true;
        Write(number, codec.Encode(block));
        file.Flush();
    }

    public void Free(int number)
    {
        if (MayOverwrite(number))
        {
            space.Release(table[number].Extent);
        }

        table.Free(number);
    }

    public void Commit(byte[] state, bool mayLog)
    {
        int[] dirty = [.. table.Touched.Keys.Where(number => cache.GetDirty(number) is not null).Order()];
        if (mayLog && RecordLength(dirty) is int length)
        {
            StartLog();
            log.Append(table, cache, codec, state, length);
            NoteChanges();
            table.Publish(table.Generation + 1, state);
        }
        else
        {
            Checkpoint(dirty, state, root.LogInUse);
        }

        cache.MarkClean(dirty);
    }

    public void Rollback()
    {
        foreach (int number in table.Touched.Keys)
        {
            cache.Forget(number);
            if (table.IsUncommitted(number))
            {
                space.Release(table[number].Extent);
            }
        }

        table.Revert();
        HasSpilled = false;
    }

    /// <summary>With no transaction open, moves the log into the main file and deletes it.</summary>
    public void EndLog()
    {
        if (root.LogInUse)
        {
            Checkpoint([], table.CommittedState, logStaysInUse: false);
            if (!cache.AnySnapshotReadsLog)
            {
                file.Log?.Dispose();
                file.Log = null;
            }

            file.Files.Delete(file.LogPath);
        }
    }

    /// <summary>Gives the free end of the file back, if it is longer than <paramref name="slack"/>.</summary>
    public void Shrink(long slack)
    {
        if (rootIsDurable && file.Main.Length > space.End + slack)
        {
            file.Main.SetLength(space.End);
        }
    }

    /// <summary>Verifies that every byte of the file is in use, retired or free, and only one of them.</summary>
    public void CheckSpace()
    {
        IEnumerable<Extent> used = table.Places.ToArray().Concat(tree.Pages)
            .Where(place => place.IsInMainFile)
            .Select(place => place.Extent)
            .Concat(retired.Select(entry => entry.Extent));
        var implied = new FreeSpace(used, file.Path);
        if (table.Touched.Count == 0 && (implied.End, implied.BytesInGaps) != (space.End, space.BytesInGaps))
        {
            throw new IndexCorruptException($"'{file.Path}': the free space does not match the block table.");
        }
    }

    /// <returns>The most that the transaction takes in the log, or null if it cannot go there.</returns>
    private int? RecordLength(int[] dirty)
    {
        // A snapshot from before the last checkpoint may still be reading the start of the log.
        if (!usesLog || HasSpilled || (log.Position == 0 && cache.AnySnapshotReadsLog))
        {
            return null;
        }

        long length = WriteAheadLog.ListLength(table.Touched.Count)
            + dirty.Sum(number => (long)BlockPlace.RoundUp(codec.PlainLength(cache.GetDirty(number)!)));
        return log.Position + length <= WriteAheadLog.Limit ? (int)length : null;
    }

    private void StartLog()
    {
        if (!root.LogInUse)
        {
            SecureRoot();
            log.Create();
            SwitchRoot(root with { Generation = table.Generation + 1, LogInUse = true });
            table.SkipGeneration();
        }
    }

    private void Checkpoint(int[] dirty, byte[] state, bool logStaysInUse)
    {
        SecureRoot();
        foreach (int number in dirty)
        {
            Write(number, codec.Encode(cache.GetDirty(number)!));
        }

        byte[] buffer = logged.Count == 0 ? [] : new byte[cache.BufferSize];
        foreach (int number in logged.Where(number => table[number].IsInLog).Order())
        {
            Write(number, file.ReadStored(number, table[number], buffer));
        }

        NoteChanges();
        logged.Clear();
        BlockPlace top = tree.Save(table.Places, WriteTablePage);
        if (!InPlace)
        {
            file.Sync(file.Main);
        }

        SwitchRoot(new RootRecord(table.Generation + 1, table.Count, logStaysInUse, top, state));
        table.Publish(root.Generation, state);
        HasSpilled = false;

        long oldestRead = cache.OldestSnapshot ?? long.MaxValue;
        while (retired.TryPeek(out (long Generation, Extent Extent) oldest) && oldest.Generation <= oldestRead)
        {
            space.Release(retired.Dequeue().Extent);
        }

        Shrink(slack: Math.Max(1 << 20, space.End / 4));
    }

    private void SwitchRoot(RootRecord next)
    {
        file.WriteRoot(1 - slot, next);
        file.Sync(file.Main);
        (root, slot) = (next, 1 - slot);
        log.Restart(root);
    }

    // A writer that died, or whose sync failed, may have left the newest root or the file's name only in the
    // operating system's cache. The space of the root before must not be reused until that is put right.
    private void SecureRoot()
    {
        if (!rootIsDurable && !file.IsNew && !InPlace)
        {
            file.WriteRoot(slot, root);
            file.Sync(file.Main);
            file.SyncFolder();
        }

        rootIsDurable = true;
    }

    private void NoteChanges()
    {
        foreach ((int number, BlockPlace committed) in table.Touched)
        {
            NoteChange(number, committed);
        }
    }

    private void NoteChange(int number, BlockPlace before)
    {
        tree.MarkChanged(number);
        if (table[number].IsInLog)
        {
            logged.Add(number);
        }

        if (before != table[number])
        {
            Retire(before);
        }
    }

    private void Retire(BlockPlace place)
    {
        if (place.IsInMainFile && !InPlace)
        {
            retired.Enqueue((table.Generation + 1, place.Extent));
        }
    }

    private bool MayOverwrite(int number) => InPlace ? table[number].Exists : table.IsUncommitted(number);

    private void Write(int number, StoredBlock stored) =>
        table[number] = Write(MayOverwrite(number) ? table[number] : default, stored);

    private BlockPlace WriteTablePage(BlockPlace previous, StoredBlock page)
    {
        Retire(previous);
        return Write(InPlace ? previous : default, page);
    }

    private BlockPlace Write(BlockPlace reusable, StoredBlock stored)
    {
        int length = BlockPlace.RoundUp(stored.Bytes.Length);
        long offset = reusable.Exists ? space.Reallocate(reusable.Extent, length) : space.Allocate(length);
        file.Write(offset, stored.Bytes);
        return BlockPlace.Of(offset, stored, inLog: false);
    }
}
