using System.Runtime.CompilerServices;

namespace IndexLab.Storage;

/// <summary>The resident blocks of the writer and its snapshots, under one byte budget.</summary>
/// <remarks>
/// Eviction gives each block a second chance, and takes index blocks only when no leaf is left. A snapshot shares
/// the writer's buffer while the block is unchanged. While any snapshot is open, no buffer is reused or edited in
/// place, so a reader needs no pin: the garbage collector keeps what it is looking at.
/// </remarks>
internal sealed class BlockCache
{
    private const int ArrayOverhead = 24;

    // A place, a reference, three flags and a turn in a queue.
    private const int BytesPerNumber = BlockPlace.Size + 8 + 3 + 4;

    // A reader cannot write, so it gives up after this many turns in a cache that is full of changed blocks.
    private const int ReaderPatience = 64;

    private readonly BlockTable table;
    private readonly BufferPool pool;
    private readonly Func<int, byte[]> rent;
    private readonly Func<int, byte[]> rentFull;
    private readonly Func<int, byte[]> create;
    private readonly List<BlockView> snapshots = [];
    private readonly Queue<int> leaves = [];
    private readonly Queue<int> indexes = [];
    private readonly long budget;
    private readonly bool keepLeaves;
    private readonly bool keepIndexes;
    private bool[] dirty = [];
    private bool[] queued = [];
    private long hitsOfClosedSnapshots;

    public BlockCache(StoreFile file, BlockTable table, EngineSettings settings)
    {
        this.table = table;
        File = file;
        budget = settings.GetInteger(CommonParameters.CacheSize);
        keepLeaves = settings.IsOn(StoreParameters.CacheLeaves);
        keepIndexes = settings.IsOn(StoreParameters.IndexBuffer);
        pool = new BufferPool((int)settings.GetInteger(CommonParameters.BlockSize), budget);
        (rent, rentFull, create) = (pool.Rent, _ => pool.Rent(pool.FullSize), pool.Create);
        Writer = new BlockView(this, [.. table.CommittedState], null, 0);
        ChargedBytes = pool.Reserve;
        Grow();
    }

    public StoreFile File { get; }

    public BlockView Writer { get; }

    public bool[] Recent { get; private set; } = [];

    public int BufferSize => pool.FullSize;

    /// <summary>Resident blocks, spare buffers, and the tables that find them.</summary>
    public long ChargedBytes { get; private set; }

    public long Hits => Locked(() => hitsOfClosedSnapshots + Writer.Hits + snapshots.Sum(view => view.Hits));

    public long? OldestSnapshot => Locked(() => snapshots.Min(view => (long?)view.Generation));

    public bool AnySnapshotReadsLog => Locked(() => snapshots.Exists(view => view.ReadsLog));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public byte[]? GetDirty(int number) =>
        (uint)number < (uint)dirty.Length && dirty[number] ? Writer.Resident[number] : null;

    public byte[] Load(BlockView view, int number)
    {
        if (view.SnapshotPlaces is not null)
        {
            return LoadForSnapshot(view, number);
        }

        lock (table.Gate)
        {
            return Writer.Resident.ElementAtOrDefault(number)
                ?? Admit(Writer, number, File.ReadBlock(number, table[number], rent));
        }
    }

    public byte[] LoadUncached(BlockView view, int number, byte[] buffer) =>
        File.ReadBlock(number, PlaceIn(view, number), _ => buffer);

    /// <summary>Gives the writer a full-sized buffer of its own for a block that is not dirty yet.</summary>
    public byte[] MakeDirty(int number)
    {
        lock (table.Gate)
        {
            byte[]? block = (uint)number < (uint)dirty.Length ? Writer.Resident[number] : null;
            if (block is null)
            {
                block = Admit(Writer, number, File.ReadBlock(number, table[number], rentFull));
            }
            else
            {
                Writer.CountHit(number);
                if (block.Length < pool.FullSize || snapshots.Count > 0)
                {
                    byte[] copy = pool.Rent(pool.FullSize);
                    block.AsSpan(0, Block.GetUsed(block)).CopyTo(copy);
                    Drop(number, reuseBuffer: false);
                    block = Admit(Writer, number, copy);
                }
            }

            table.Touch(number);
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
            dirty[number] = true;
            return Admit(Writer, number, block);
        }
    }

    public void SetAside(long bytes)
    {
        lock (table.Gate)
        {
            ChargedBytes += bytes;
            Writer.NeedsAttention |= ChargedBytes > budget;
        }
    }

    /// <summary>Makes the writer's next operation attend first. Readers update the same flag, hence the lock.</summary>
    public void AlertWriter() => Locked(() => Writer.NeedsAttention = true);

    public void MarkClean(int[] numbers)
    {
        lock (table.Gate)
        {
            Array.ForEach(numbers, number => dirty[number] = false);
        }
    }

    /// <summary>Drops a block without writing it.</summary>
    public void Forget(int number)
    {
        lock (table.Gate)
        {
            Grow();
            dirty[number] = false;
            Drop(number, reuseBuffer: false);
        }
    }

    /// <summary>Moves a resident block to another buffer, and leaves the old one to the garbage collector.</summary>
    public void Disown(BlockView view, int number)
    {
        lock (table.Gate)
        {
            // A buffer that a snapshot has seen is left alone in any case.
            if (view == Writer && Writer.Resident.ElementAtOrDefault(number) is byte[] block)
            {
                Drop(number, reuseBuffer: false);
                Admit(Writer, number, [.. block]);
                Writer.Epoch++;
            }
        }
    }

    /// <summary>On the writer's thread, between operations: evicts until the budget holds.</summary>
    public void Trim(Action<int, byte[]> spill)
    {
        lock (table.Gate)
        {
            Writer.Epoch++;
            while (NextQueueToTrim() is Queue<int> queue)
            {
                TakeTurn(queue, spill);
            }

            Writer.NeedsAttention = false;
        }
    }

    public BlockView OpenSnapshot()
    {
        lock (table.Gate)
        {
            var view = new BlockView(this, table.CommittedState, table.CopyCommitted(), table.Generation);
            snapshots.Add(view);
            ChargedBytes += (long)view.Resident.Length * BytesPerNumber;
            return view;
        }
    }

    public void CloseSnapshot(BlockView view)
    {
        lock (table.Gate)
        {
            for (int number = 0; number < view.Resident.Length; number++)
            {
                DropFromSnapshot(view, number);
            }

            snapshots.Remove(view);
            hitsOfClosedSnapshots += view.Hits;
            ChargedBytes -= (long)view.Resident.Length * BytesPerNumber;
        }
    }

    private BlockPlace PlaceIn(BlockView view, int number) =>
        view.SnapshotPlaces?.ElementAtOrDefault(number) ?? table[number];

    private byte[] LoadForSnapshot(BlockView view, int number)
    {
        BlockPlace place = PlaceIn(view, number);
        lock (table.Gate)
        {
            if (WriterHasSame(number, place) && Writer.Resident[number] is byte[] shared)
            {
                view.CountHit(number);
                return view.Resident[number] = shared;
            }
        }

        byte[] block = File.ReadBlock(number, place, create);
        lock (table.Gate)
        {
            for (int turn = 0; turn < ReaderPatience && NextQueueToTrim() is Queue<int> queue; turn++)
            {
                TakeTurn(queue, spill: null);
            }

            if (ChargedBytes > budget || !(Block.IsIndex(block) ? keepIndexes : keepLeaves))
            {
                return block;
            }

            return WriterHasSame(number, place)
                ? view.Resident[number] = Writer.Resident[number] ?? Admit(Writer, number, block)
                : Admit(view, number, block);
        }
    }

    private bool WriterHasSame(int number, BlockPlace place) => place.Exists && !dirty[number] && table[number] == place;

    private byte[] Admit(BlockView view, int number, byte[] block)
    {
        if (!queued[number])
        {
            (Block.IsIndex(block) ? indexes : leaves).Enqueue(number);
            (queued[number], Recent[number]) = (true, false);
        }

        ChargedBytes += block.Length + ArrayOverhead;
        Writer.NeedsAttention |= NextQueueToTrim() is not null;
        return view.Resident[number] = block;
    }

    private Queue<int>? NextQueueToTrim() =>
        leaves.Count > 0 && (!keepLeaves || ChargedBytes > budget) ? leaves
        : indexes.Count > 0 && (!keepIndexes || ChargedBytes > budget) ? indexes
        : null;

    private void TakeTurn(Queue<int> queue, Action<int, byte[]>? spill)
    {
        int number = queue.Peek();
        byte[]? block = Writer.Resident[number];

        // A number that was freed and used again may be waiting in the queue of its former role.
        Queue<int> proper = block is null ? queue : Block.IsIndex(block) ? indexes : leaves;
        bool spared = Recent[number] && (proper == leaves ? keepLeaves : keepIndexes);
        if (proper != queue || spared || (dirty[number] && spill is null))
        {
            Recent[number] = false;
            proper.Enqueue(queue.Dequeue());
            return;
        }

        if (dirty[number])
        {
            spill!(number, block!);
            dirty[number] = false;
        }

        queued[queue.Dequeue()] = false;
        Drop(number, reuseBuffer: spill is not null && snapshots.Count == 0);
    }

    private void Drop(int number, bool reuseBuffer)
    {
        foreach (BlockView view in snapshots)
        {
            DropFromSnapshot(view, number);
        }

        if (Writer.Resident[number] is byte[] block)
        {
            Writer.Resident[number] = null;
            ChargedBytes -= block.Length + ArrayOverhead;
            if (reuseBuffer)
            {
                pool.Return(block);
            }
        }
    }

    private void DropFromSnapshot(BlockView view, int number)
    {
        if (number < view.Resident.Length && view.Resident[number] is byte[] block)
        {
            view.Resident[number] = null;
            ChargedBytes -= block == Writer.Resident[number] ? 0 : block.Length + ArrayOverhead;
        }
    }

    private void Grow()
    {
        if (table.Count > dirty.Length)
        {
            int length = table.Count + (table.Count / 4) + 16;
            ChargedBytes += (long)(length - dirty.Length) * BytesPerNumber;
            (dirty, queued) = (Resized(dirty, length), Resized(queued, length));
            (Recent, Writer.Resident) = (Resized(Recent, length), Resized(Writer.Resident, length));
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
