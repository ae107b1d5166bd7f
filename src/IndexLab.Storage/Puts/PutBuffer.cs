using System.Runtime.CompilerServices;

namespace IndexLab.Storage;

/// <summary>Gathers a long series of small puts and applies them leaf by leaf, so that each leaf is fetched once.</summary>
/// <remarks>Any other operation applies the waiting puts first. The memory comes out of the cache's budget.</remarks>
/// <param name="writer">Takes the puts.</param>
/// <param name="size">The bytes to gather them in; 0 passes each one on at once.</param>
/// <param name="setAside">Takes bytes out of the cache's budget, or with a negative number gives them back.</param>
internal sealed class PutBuffer(IBlockWriter writer, int size, Action<long> setAside)
{
    // Rewriting a leaf costs about as much as this many single puts.
    private const int WorthMerging = 32;
    private const int LargestPair = 4 << 10;
    private const int SmallestBuffer = 2 << 10;
    private const int LargestBuffer = 16 << 20;

    private readonly BlockStore? store;
    private readonly IMergingWriter? merging = writer is IMergingWriter { Merges: true } able ? able : null;
    private WaitingPuts? waiting;
    private bool anyWaiting;
    private int series;

    public PutBuffer(BlockStore store, IBlockWriter writer)
        : this(writer, SizeFor(store.Settings), store.SetAside) => this.store = store;

    /// <summary>
    /// How many puts start a series unbuffered. Among other operations, they would be copied for nothing.
    /// </summary>
    public int DirectPuts { get; init; } = 256;

    public bool AnyWaiting => anyWaiting;

    /// <summary>The buffer's share of <c>cache-size</c>, or 0 if that is too small to help.</summary>
    public static int BudgetFor(EngineSettings settings)
    {
        long share = Math.Min(settings.GetInteger(CommonParameters.CacheSize) / 8, LargestBuffer);
        return share >= SmallestBuffer ? (int)share : 0;
    }

    public void Put(ReadOnlySpan<byte> key, ReadOnlySpan<byte> value)
    {
        int length = key.Length + value.Length;
        bool isLarge = length >= Math.Min(size / 4, LargestPair);
        if (isLarge)
        {
            EndSeries();
        }

        if (series < DirectPuts || isLarge)
        {
            writer.Put(key, value);
            series++;
            return;
        }

        if (waiting is null)
        {
            setAside(size);
            waiting = new WaitingPuts(size);
        }
        else if (!waiting.HasRoom(length))
        {
            Apply(waiting);
        }

        store?.View.BeginRead();
        waiting.Add(writer.LeafOf(key), key, value);
        anyWaiting = true;
    }

    /// <summary>Applies the waiting puts. Every operation but a put starts with this.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void EndSeries()
    {
        series = 0;
        if (anyWaiting)
        {
            Apply(waiting!);
        }
    }

    /// <summary>Drops any waiting puts, and gives the memory back to the cache.</summary>
    public void Release()
    {
        setAside(waiting is null ? 0 : -size);
        (waiting, anyWaiting, series) = (null, false, 0);
    }

    private static int SizeFor(EngineSettings settings) =>
        settings.IsOn(StoreParameters.CacheLeaves) && settings.IsOn(StoreParameters.PutBuffer)
            ? BudgetFor(settings)
            : 0;

    private void Apply(WaitingPuts puts)
    {
        // If a put fails, later reads come back here and are refused, rather than miss the puts after it.
        store?.RequireWritable();
        puts.SortByLeaf();
        for (int from = 0, to; from < puts.Count; from = to)
        {
            to = puts.EndOfLeaf(from);
            if (to - from >= WorthMerging && merging is not null)
            {
                puts.SortByKey(from, to);
                merging.Merge(new SortedCursor(puts, from, to));
                continue;
            }

            for (int index = from; index < to; index++)
            {
                puts.Prefetch(index);
                writer.Put(puts.Key(index), puts.Value(index));
            }
        }

        puts.Clear();
        anyWaiting = false;
    }

    private sealed class SortedCursor(WaitingPuts puts, int from, int to) : ICursor
    {
        private int index;

        public ReadOnlySpan<byte> Key => puts.Key(index);

        public ReadOnlySpan<byte> Value => puts.Value(index);

        public bool MoveFirst() => (index = from) < to;

        public bool MoveNext()
        {
            puts.Prefetch(index);
            while (++index < to && puts.IsRepeat(index))
            {
            }

            return index < to;
        }

        public void Dispose()
        {
        }
    }
}
