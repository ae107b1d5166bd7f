using System.Runtime.CompilerServices;

namespace IndexLab.Storage;

/// <summary>The resident blocks of the writer and its snapshots, under one byte budget.</summary>
/// <remarks>
/// A snapshot shares the writer's buffer while the block is unchanged. A block that is committed but
/// <see cref="BlockPlace.Unwritten"/> is always shared, and stays until it has been written.
/// </remarks>
internal sealed class BlockCache
{
    // A place, a reference and two flags.
    private const int BytesPerNumber = BlockPlace.Size + 8 + 2 + EvictionOrder.BytesPerNumber;

    // A reader cannot write, so it gives up after this many turns in a cache that is full of changed blocks.
    private const int ReaderPatience = 64;
    private const int MostDisplaced = 32;

    private readonly BlockTable table;
    private readonly ResidentBlocks resident;
    private readonly BufferPool pool;
    private readonly Func<int, byte[]> rent;
    private readonly Func<int, byte[]> rentFull;
    private readonly Func<int, byte[]> create;
    private readonly HashSet<BlockView> snapshots = [];
    private readonly List<byte[]> displaced = [];
    private readonly long budget;
    private bool[] dirty = [];

    // Whether the writer's version was made here or has passed every check. Its checksum then vouches for it.
    private bool[] sound = [];
    private long bytesBesideBlocks;
    private long hitsOfClosedSnapshots;

    public BlockCache(BlockLoader loader, BlockTable table, EngineSettings settings)
    {
        this.table = table;
        Loader = loader;
        budget = settings.GetInteger(CommonParameters.CacheSize);
        Order = new EvictionOrder(settings);
        Mapped = new MappedLeaves(loader.Device, StoreParameters.Maps(settings));
        pool = new BufferPool(
            (int)settings.GetInteger(CommonParameters.BlockSize), budget, StoreParameters.Logs(settings));
        (rent, rentFull, create) = (pool.Rent, _ => pool.Rent(pool.FullSize), pool.Create);
        Writer = new BlockView(this, [.. table.CommittedState], version: null);
        resident = new ResidentBlocks(Writer, Shared, table);
        bytesBesideBlocks = pool.Reserve;
        Grow();
    }

    public BlockLoader Loader { get; }

    public SharedBuffers Shared { get; } = new();

    public int TableCount => table.Count;

    public BlockView Writer { get; }

    public EvictionOrder Order { get; }

    public MappedLeaves Mapped { get; }

    public int BufferSize => pool.FullSize;

    /// <summary>Resident blocks, spare buffers, and the tables that find them.</summary>
    public long ChargedBytes => bytesBesideBlocks + resident.Bytes;

    public long Hits => Locked(() => hitsOfClosedSnapshots + Writer.Hits + snapshots.Sum(view => view.Hits));

    public long BytesInDigests { get; private set; }

    public bool HasSnapshots => Locked(() => snapshots.Count > 0);

    private Queue<int>? NextQueueToTrim => Order.NextQueue(overBudget: ChargedBytes > budget);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public byte[]? GetDirty(int number) =>
        (uint)number < (uint)dirty.Length && dirty[number] ? Writer.Resident[number] : null;

    public byte[] Load(BlockView view, int number)
    {
        if (view.Version is not null)
        {
            return LoadForSnapshot(view, number, scratch: null);
        }

        lock (table.Gate)
        {
            return OwnBuffer(number) ?? Admit(number, ReadOwn(number, rent));
        }
    }

    public byte[] LoadUncached(BlockView view, int number, byte[] scratch) =>
        view.Version is null ? ReadOwn(number, Always(scratch)) : LoadForSnapshot(view, number, scratch);

    /// <summary>Where a view has a block.</summary>
    public BlockPlace PlaceOf(BlockView view, int number)
    {
        lock (table.Gate)
        {
            return view.Version is null ? table[number] : table.PlaceIn(view.Version, number);
        }
    }

    /// <summary>Whether reading a block would make it one of <see cref="Mapped"/>, if it is a leaf.</summary>
    public bool CanMap(BlockView view, int number)
    {
        lock (table.Gate)
        {
            return !table.IsTouched(number) && view.Version?.Replaced(number) is null
                && Mapped.Allows(PlaceOf(view, number));
        }
    }

    /// <summary>Checks all of a block that the writer has read, unless that has been done.</summary>
    public void RequireSound(int number, byte[] block)
    {
        if (!sound[number])
        {
            Loader.CheckForChanging(number, block);
            sound[number] = true;
        }
    }

    /// <summary>Gives the writer a full-sized buffer of its own for a block that is not dirty yet.</summary>
    public byte[] MakeDirty(int number)
    {
        lock (table.Gate)
        {
            byte[]? block = OwnBuffer(number);
            if (block is null)
            {
                block = Admit(number, ReadOwn(number, rentFull));
            }
            else
            {
                Writer.CountHit(number);
                if (block.Length < pool.FullSize || resident.IsShared(number))
                {
                    Displace(resident.IsShared(number) ? null : block);
                    block = Admit(number, Block.Copy(block, pool.Rent(pool.FullSize)));
                }
            }

            if (snapshots.Count == 0 && !table.IsUnwritten(number))
            {
                resident.SetShared(number, null);
            }

            RequireSound(number, block);
            table.Touch(number);
            Mapped.Remove(number);
            dirty[number] = true;
            return block;
        }
    }

    public byte[] AddEmpty(int number, BlockRole role)
    {
        lock (table.Gate)
        {
            Grow();
            byte[] block = pool.Rent(pool.FullSize);
            Array.Clear(block);
            Block.SetUsed(block, Block.HeaderSize);
            Block.SetRole(block, role);
            dirty[number] = sound[number] = true;
            return Admit(number, block);
        }
    }

    public void SetAside(long bytes)
    {
        lock (table.Gate)
        {
            bytesBesideBlocks += bytes;
            Writer.NeedsAttention |= ChargedBytes > budget;
        }
    }

    /// <summary>Accounts for a change of a view's digest.</summary>
    /// <returns>The new one, unless another snapshot of the version was first.</returns>
    public IIndexDigest? ReplaceDigest(TableVersion? version, IIndexDigest? old, IIndexDigest? digest)
    {
        lock (table.Gate)
        {
            if (version?.Digest is IIndexDigest first && digest is not null)
            {
                return first;
            }

            long growth = (digest?.Bytes ?? 0) - (old?.Bytes ?? 0);
            BytesInDigests += growth;
            SetAside(growth);
            version?.Digest ??= digest;
            return digest;
        }
    }

    /// <summary>Between operations: reuses the buffers that changes have displaced, which would be garbage.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void RecycleDisplaced()
    {
        if (displaced.Count > 0)
        {
            Writer.Epoch++;
            displaced.ForEach(pool.Return);
            displaced.Clear();
        }
    }

    /// <summary>Makes the writer's next operation attend first. Readers update the same flag, hence the lock.</summary>
    public void AlertWriter() => Locked(() => Writer.NeedsAttention = true);

    /// <summary>Makes the transaction's version the one that new snapshots see, and its blocks clean.</summary>
    /// <param name="generation">The version's number.</param>
    /// <param name="state">The engine's state in it.</param>
    /// <param name="areWritten">False if the changed blocks are to stay <see cref="BlockPlace.Unwritten"/>.</param>
    /// <remarks>All at once, so that no snapshot finds a buffer of one commit under the table of another.</remarks>
    public void Publish(long generation, byte[] state, bool areWritten)
    {
        lock (table.Gate)
        {
            List<int> unwritten = [];
            foreach (int number in table.Touched.Keys)
            {
                if (Shared[number] is byte[] before && before != Writer.Resident[number])
                {
                    resident.SetShared(number, null);
                    if (snapshots.Count == 0)
                    {
                        pool.Return(before);
                    }
                }

                if (dirty[number])
                {
                    dirty[number] = false;
                    Shrink(number, Writer.Resident[number]!);
                    if (!areWritten)
                    {
                        table[number] = BlockPlace.Unwritten;
                        unwritten.Add(number);
                    }
                }
            }

            table.Publish(generation, state);
            unwritten.ForEach(number => resident.SetShared(number, Writer.Resident[number]));
        }
    }

    /// <summary>Writes the blocks among these that are dirty and no index blocks, and lets go of them.</summary>
    public void WriteBehind(ReadOnlySpan<int> numbers, IBlockSink sink)
    {
        lock (table.Gate)
        {
            Writer.Epoch++;
            foreach (int number in numbers)
            {
                if (GetDirty(number) is byte[] block && !Block.IsIndex(block))
                {
                    Evict(number, sink, byWriter: true);
                }
            }

            sink.Flush();
        }
    }

    /// <summary>Drops a block without writing it.</summary>
    public void Forget(int number)
    {
        lock (table.Gate)
        {
            Grow();
            dirty[number] = sound[number] = false;
            Mapped.Remove(number);
            Displace(resident.Drop(number));
        }
    }

    /// <summary>Moves a resident block to another buffer, and leaves the old one to the garbage collector.</summary>
    public void Disown(BlockView view, int number)
    {
        lock (table.Gate)
        {
            // A buffer that a snapshot has seen is left alone in any case.
            if (view == Writer && OwnBuffer(number) is byte[] block)
            {
                byte[] copy = Admit(number, [.. block]);
                resident.SetShared(number, Shared[number] == block ? copy : Shared[number]);
                Writer.Epoch++;
            }
        }
    }

    /// <summary>On the writer's thread, between operations: evicts until the budget holds.</summary>
    /// <param name="sink">Null if the file is open for reading only.</param>
    public void Trim(IBlockSink? sink)
    {
        lock (table.Gate)
        {
            Writer.Epoch++;
            while (NextQueueToTrim is Queue<int> queue)
            {
                TakeTurn(queue, sink, byWriter: true);
            }

            sink?.Flush();
            Writer.NeedsAttention = Writer.HasOverdrawn = false;
        }
    }

    public BlockView OpenSnapshot()
    {
        lock (table.Gate)
        {
            TableVersion version = table.OpenVersion();
            var view = new BlockView(this, version.State, version);
            snapshots.Add(view);
            return view;
        }
    }

    public void CloseSnapshot(BlockView view)
    {
        lock (table.Gate)
        {
            if (snapshots.Remove(view))
            {
                hitsOfClosedSnapshots += view.Hits;
                table.Versions.Close(view.Version!).ForEach(unseen => resident.SetReplaced(unseen, null));
                ReplaceDigest(null, view.Version!.Snapshots == 0 ? view.Version.Digest : null, null);
            }
        }
    }

    // A full cache has spares, from what it evicted. Unless they are used again, changes turn them all into garbage.
    private void Shrink(int number, byte[] block)
    {
        int used = Block.GetUsed(block);
        if (pool.IsShort(used) && pool.TakeSpare(used) is byte[] smaller)
        {
            resident.SetOwn(number, Block.Copy(block, smaller));
            pool.Return(block);
        }
    }

    // The operation that is under way may still be reading it.
    private void Displace(byte[]? buffer)
    {
        if (buffer is not null && displaced.Count < MostDisplaced)
        {
            displaced.Add(buffer);
        }
    }

    private byte[]? OwnBuffer(int number) => (uint)number < (uint)dirty.Length ? Writer.Resident[number] : null;

    private byte[] ReadOwn(int number, Func<int, byte[]> allocate)
    {
        if (table[number].IsUnwritten)
        {
            sound[number] = true;
            return Block.Copy(Shared[number]!, allocate(Block.GetUsed(Shared[number]!)));
        }

        byte[] block = Loader.Read(number, table[number], allocate);
        sound[number] = sound[number] || Loader.CheckForReading(number, block);
        NoteVerified(number, table[number], block);
        return block;
    }

    private byte[] LoadForSnapshot(BlockView view, int number, byte[]? scratch)
    {
        TableVersion version = view.Version!;
        BlockPlace place;
        bool isSound;
        lock (table.Gate)
        {
            ObjectDisposedException.ThrowIf(version.Snapshots == 0, typeof(IIndexReader));
            place = table.PlaceIn(version, number);
            if (place.IsUnwritten)
            {
                return Shared[number]!;
            }

            bool isSame = WriterHasSame(version, number, place);
            if (isSame && Writer.Resident[number] is byte[] shared)
            {
                view.CountHit(number);
                resident.SetShared(number, shared);
                return shared;
            }

            isSound = isSame && sound[number];
        }

        byte[] block = Loader.Read(number, place, scratch is null ? create : Always(scratch));
        isSound = isSound || Loader.CheckForReading(number, block);
        NoteVerified(number, place, block);
        if (scratch is not null)
        {
            return block;
        }

        lock (table.Gate)
        {
            for (int turn = 0; turn < ReaderPatience && NextQueueToTrim is Queue<int> queue; turn++)
            {
                TakeTurn(queue, sink: null, byWriter: false);
            }

            bool isSame = WriterHasSame(version, number, place);
            sound[number] |= isSame && isSound;
            if (ChargedBytes > budget || !Order.Keeps(block))
            {
                return block;
            }

            if (version.Replaced(number) is ReplacedBlock replaced)
            {
                resident.SetReplaced(replaced, block);
            }
            else
            {
                // A buffer that was shared meanwhile stays, since that is what stops the writer from reusing it.
                block = Shared[number] ?? (isSame ? Writer.Resident[number] ?? Admit(number, block) : block);
                resident.SetShared(number, block);
            }

            return Enqueue(number, block);
        }
    }

    private void NoteVerified(int number, BlockPlace place, byte[] block)
    {
        if (Mapped.Enabled)
        {
            lock (table.Gate)
            {
                if (!table.IsTouched(number) && table[number] == place)
                {
                    Mapped.Add(number, place, block);
                }
            }
        }
    }

    private static Func<int, byte[]> Always(byte[] buffer) => _ => buffer;

    private bool WriterHasSame(TableVersion version, int number, BlockPlace place) =>
        place.Exists && !dirty[number] && table[number] == place && version.Replaced(number) is null;

    private byte[] Admit(int number, byte[] block)
    {
        resident.SetOwn(number, block);
        return Enqueue(number, block);
    }

    private byte[] Enqueue(int number, byte[] block)
    {
        Order.Add(number, block);
        Writer.NeedsAttention |= NextQueueToTrim is not null;
        return block;
    }

    private void TakeTurn(Queue<int> queue, IBlockSink? sink, bool byWriter)
    {
        int number = queue.Peek();
        bool mustStay = sink is null && (dirty[number] || table.IsUnwritten(number));
        if (mustStay && byWriter)
        {
            // The log of a file that is open for reading only has changed this block, and it can never be written.
            queue.Dequeue();
        }
        else if (!Order.TrySpare(queue, Writer.Resident[number], mustStay))
        {
            Evict(number, sink, byWriter);
            Order.RemoveFirst(queue);
        }
    }

    private void Evict(int number, IBlockSink? sink, bool byWriter)
    {
        if (table.IsUnwritten(number))
        {
            sink!.WriteCommitted(number, Shared[number]!);
        }

        if (dirty[number])
        {
            sink!.Spill(number, Writer.Resident[number]!);
            dirty[number] = false;
        }

        // Only the writer knows that it is between operations, and so has let go of its buffers.
        if (resident.Drop(number) is byte[] unused && byWriter)
        {
            pool.Return(unused);
        }
    }

    private void Grow()
    {
        if (table.Count > dirty.Length)
        {
            int length = table.Count + (table.Count / 4) + 16;
            bytesBesideBlocks += (long)(length - dirty.Length) * (BytesPerNumber + Mapped.BytesPerNumber);
            (dirty, sound) = (Resized(dirty, length), Resized(sound, length));
            Shared.Grow(length);
            Order.Grow(length);
            Mapped.Grow(length);
            Writer.Resident = Resized(Writer.Resident, length);
        }
    }

    private static T[] Resized<T>(T[] array, int length)
    {
        Array.Resize(ref array, length);
        return array;
    }

    private T Locked<T>(Func<T> read)
    {
        lock (table.Gate)
        {
            return read();
        }
    }
}
