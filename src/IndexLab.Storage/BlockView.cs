using System.Runtime.CompilerServices;

namespace IndexLab.Storage;

/// <summary>The blocks of one version: the writer's own, or a snapshot's. One thread uses a view at a time.</summary>
internal sealed class BlockView(BlockCache cache, byte[] state, BlockPlace[]? snapshotPlaces, long generation)
{
    /// <summary>The engine's 128 bytes of the root record, all zero in a new store. Only the writer changes them.</summary>
    public byte[] State { get; } = state;

    /// <summary>Changes when buffers that <see cref="Read"/> returned may have been reused.</summary>
    /// <remarks>
    /// A cursor that keeps a buffer from one call to the next reads its block again when this has changed.
    /// </remarks>
    public int Epoch { get; internal set; }

    /// <summary>The block behind the span that a reader or a cursor returned last.</summary>
    public int Lent { get; set; }

    public string Path => cache.File.Path;

    /// <summary>Null in the writer's view, which follows the table.</summary>
    internal BlockPlace[]? SnapshotPlaces { get; } = snapshotPlaces;

    internal long Generation { get; } = generation;

    internal bool ReadsLog { get; } = snapshotPlaces?.Any(place => place.IsInLog) ?? false;

    /// <summary>Resident blocks by number, so that a hit needs no hash and no lock.</summary>
    internal byte[]?[] Resident { get; set; } = new byte[]?[snapshotPlaces?.Length ?? 0];

    internal long Hits { get; private set; }

    /// <summary>Set when the writer's cache is over its budget, or when the store must not be used.</summary>
    internal bool NeedsAttention { get; set; }

    internal Action? Attend { get; set; }

    /// <summary>Starts an operation. Blocks are evicted only here, so an operation can hold as many as it needs.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void BeginRead()
    {
        if (NeedsAttention)
        {
            Attend!();
        }
    }

    /// <summary>A block, not to be changed, valid until the next operation starts or the block is edited or freed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public byte[] Read(int number)
    {
        byte[]?[] resident = Resident;
        if ((uint)number < (uint)resident.Length && resident[number] is byte[] block)
        {
            CountHit(number);
            return block;
        }

        return cache.Load(this, number);
    }

    /// <summary>Like <see cref="Read"/>, but a miss goes to <paramref name="scratch"/> and displaces nothing.</summary>
    public byte[] ReadOnce(int number, ref byte[]? scratch) =>
        (uint)number < (uint)Resident.Length && Resident[number] is byte[] block
            ? block
            : cache.LoadUncached(this, number, scratch ??= new byte[cache.BufferSize]);

    /// <summary>Makes sure that the present buffer of <see cref="Lent"/> is never edited or reused.</summary>
    public void DisownLent() => cache.Disown(this, Lent);

    public IndexCorruptException Damaged(int number, string fault) => new($"'{Path}': block {number} {fault}.");

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal void CountHit(int number)
    {
        Hits++;

        // Tested first, so that reader threads do not fight over the cache line.
        ref bool recent = ref cache.Recent[number];
        if (!recent)
        {
            recent = true;
        }
    }
}
