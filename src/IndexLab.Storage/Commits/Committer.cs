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

    // Places that a commit has replaced, but that the newest root record still uses.
    private readonly List<BlockPlace> retired = [];

    // Places that only snapshots use.
    private readonly HashSet<BlockPlace> held = [];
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
        (root, slot, tree, table, log, _) = found;
        space = SpaceAround(found.Logged.Values);
        if (space.End > file.Main.Length)
        {
            throw new IndexCorruptException($"'{file.Path}': a block lies past the end: the file is cut short.");
        }

        IEnumerable<int> added = Enumerable.Range(root.BlockCount, table.Count - root.BlockCount);
        foreach (int number in found.Logged.Keys.Union(added))
        {
            NoteChange(number, found.Logged.GetValueOrDefault(number));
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
            Publish(table.Generation + 1, state);
        }
        else
        {
            Checkpoint(dirty, state, root.LogInUse);
        }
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
            if (!table.AnySnapshotReadsLog)
            {
                file.Log?.Dispose();
                file.Log = null;
            }

            file.Files.Delete(file.LogPath);
        }
    }

    /// <summary>With no transaction open and the log ended, leaves the file as short as it can be.</summary>
    public void Finish()
    {
        if (rootIsDurable)
        {
            // What only the older root uses is about to be cut off, so a copy of the newer one takes its place. The
            // copy needs no sync: whether it is lost or torn, the newer root is whole.
            file.WriteRoot(1 - slot, root);
            Shrink(slack: 0);
        }
    }

    /// <summary>Verifies that every byte of the file is in use, retired, held or free, and only one of them.</summary>
    public void CheckSpace()
    {
        FreeSpace implied = SpaceAround(retired.Concat(held));
        if (table.Touched.Count == 0 && (implied.End, implied.BytesInGaps) != (space.End, space.BytesInGaps))
        {
            throw new IndexCorruptException($"'{file.Path}': the free space does not match the block table.");
        }
    }

    private FreeSpace SpaceAround(IEnumerable<BlockPlace> besidesTable) => new(
        table.Places.ToArray().Concat(tree.Pages).Concat(besidesTable)
            .Where(place => place.IsInMainFile)
            .Select(place => place.Extent),
        file.Path);

    /// <summary>Gives the free end of the file back, if it is longer than <paramref name="slack"/>.</summary>
    private void Shrink(long slack)
    {
        if (file.Main.Length > space.End + slack)
        {
            file.Main.SetLength(space.End);
        }
    }

    /// <returns>The most that the transaction takes in the log, or null if it cannot go there.</returns>
    private int? RecordLength(int[] dirty)
    {
        // A snapshot from before the last checkpoint may still be reading the start of the log.
        if (!usesLog || HasSpilled || (log.Position == 0 && table.AnySnapshotReadsLog))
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
        Publish(root.Generation, state);
        HasSpilled = false;
        ReleaseRetired();
        Shrink(slack: Math.Max(1 << 20, space.End / 4));
    }

    // Both at once, so that no snapshot finds a buffer of one commit under the table of another.
    private void Publish(long generation, byte[] state)
    {
        lock (table.Gate)
        {
            cache.MarkCommitted();
            table.Publish(generation, state);
        }
    }

    private void ReleaseRetired()
    {
        lock (table.Gate)
        {
            foreach (BlockPlace place in table.Versions.TakeReleased())
            {
                if (held.Remove(place))
                {
                    space.Release(place.Extent);
                }
            }

            foreach (BlockPlace place in retired)
            {
                if (table.Versions.Holds(place))
                {
                    held.Add(place);
                }
                else
                {
                    space.Release(place.Extent);
                }
            }
        }

        retired.Clear();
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
            retired.Add(place);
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
