using System.Runtime.CompilerServices;

namespace IndexLab.Engines;

/// <summary>Where a key is in a <see cref="SortedBlock"/>, or where it would go.</summary>
internal struct KeyPosition
{
    /// <summary>The last run whose first key is at most the key, or -1 if the key comes before them all.</summary>
    public int Run;

    /// <summary>Whether the key does not start with the block's prefix.</summary>
    public bool LacksPrefix;

    /// <summary>The entries of that run before the key.</summary>
    public int Index;

    /// <summary>Where the last of those entries ends, or 0 if there is none.</summary>
    public int Offset;

    /// <summary>The bytes, after the block's prefix, that the key shares with the entry before it.</summary>
    public int SharedWithPrevious;

    /// <summary>The same for the entry at <see cref="Offset"/>.</summary>
    public int SharedWithNext;

    /// <summary>The value of the last entry at or before the key.</summary>
    public int ValueOffset;

    /// <summary>Its length, as <see cref="EntryCoding.ReadLengths"/> gives it.</summary>
    public int ValueLength;
}

/// <summary>
/// Searches a <see cref="SortedBlock"/>: first among the runs, then along one without rebuilding its keys.
/// </summary>
internal static class SortedBlockSearch
{
    private const int PrefetchedTies = 16;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryFind(this SortedBlock block, scoped ReadOnlySpan<byte> key, out StoredValue value)
    {
        bool found = block.Locate(key, out KeyPosition position);
        value = found ? block.ValueAt(position) : default;
        return found;
    }

    /// <summary>Finds the value of the last key at or before <paramref name="key"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryFindFloor(this SortedBlock block, scoped ReadOnlySpan<byte> key, out StoredValue value)
    {
        block.Locate(key, out KeyPosition position);
        value = position.Run >= 0 ? block.ValueAt(position) : default;
        return position.Run >= 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static StoredValue ValueAt(this SortedBlock block, scoped in KeyPosition position) =>
        EntryCoding.ValueAt(block.Bytes, position.ValueOffset, position.ValueLength);

    /// <returns>Whether the key is there.</returns>
    public static unsafe bool Locate(this SortedBlock block, ReadOnlySpan<byte> key, out KeyPosition position)
    {
        // The heads and offsets load while the header does, and so does the address of the page that holds the run.
        Raw.Prefetch(block.Bytes, Raw.CacheLine, lines: 4);
        Raw.Prefetch(block.Bytes, 5 * Raw.CacheLine, lines: 2);
        Raw.Prefetch(block.Bytes, 4096, lines: 1);
        fixed (byte* pinned = key)
        {
            var search = SearchKey.Of(pinned, key.Length);
            int prefixLength = block.PrefixLength;
            if (search.Match(block.Bytes, SortedBlock.HeaderSize, prefixLength) < prefixLength)
            {
                LocateOutsidePrefix(block, key, out position);
                return false;
            }

            search = search.Skip(prefixLength);
            int run = FindRun(block, search);
            position = new KeyPosition { Run = run };
            return run >= 0 && Scan(block, run, search, ref position);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int FindRun(SortedBlock block, SearchKey key)
    {
        if (!block.HasHeads)
        {
            return CountRunsAtMost(block, key, 0, block.Runs) - 1;
        }

        (int heads, uint head) = (SortedBlock.HeaderSize + block.PrefixLength, key.Head);
        int atMost = Heads.CountAtMost(block.Bytes, heads, block.Runs, head);
        return atMost > 0 && Heads.At(block.Bytes, heads, atMost - 1) == head
            ? BreakTie(block, key, head, atMost) - 1
            : atMost - 1;
    }

    private static int BreakTie(SortedBlock block, SearchKey key, uint head, int atMost)
    {
        RunDirectory directory = block.Directory;
        int below = head == 0 ? 0 : Heads.CountAtMost(block.Bytes, directory.HeadArray, atMost, head - 1);
        for (int run = Math.Max(below - 1, 0); run < atMost && atMost - below <= PrefetchedTies; run++)
        {
            Raw.Prefetch(block.Bytes, block.RunStart(directory, run), lines: 1);
        }

        return CountRunsAtMost(block, key, below, atMost);
    }

    // A binary search on the whole first keys of the runs from low up to high.
    private static int CountRunsAtMost(SortedBlock block, SearchKey key, int low, int high)
    {
        (byte[] bytes, RunDirectory directory, int width) = (block.Bytes, block.Directory, block.ValueWidth);
        while (low < high)
        {
            int middle = (low + high) >>> 1;
            int at = block.RunStart(directory, middle);
            EntryCoding.ReadUnbounded(bytes, ref at, width, 0, out int length);
            EntryCoding.RequireInside(at, length, valueLength: 0, block.End);
            int same = key.Match(bytes, at, length);
            if (same == length || (same < key.Length && Raw.At(bytes, at + same) < key[same]))
            {
                low = middle + 1;
            }
            else
            {
                high = middle;
            }
        }

        return low;
    }

    // An entry that shares more with its predecessor than the key does is still before the key, and one that shares
    // less is after it. Only an entry that shares exactly as much has to be compared.
    private static bool Scan(SortedBlock block, int run, SearchKey key, ref KeyPosition position)
    {
        (byte[] bytes, RunDirectory directory, int width) = (block.Bytes, block.Directory, block.ValueWidth);
        (int at, int runEnd) = (block.RunStart(directory, run), block.RunStart(directory, run + 1));
        Raw.Prefetch(bytes, at + Raw.CacheLine, lines: 3);
        (int matched, int shared) = (0, 0);
        while (true)
        {
            int valueLength = EntryCoding.ReadUnbounded(bytes, ref at, width, runEnd, out int suffixLength);
            if (shared == matched)
            {
                // An entry that is only skipped needs no bound, since the end of the run ends the loop.
                EntryCoding.RequireInside(at, suffixLength, valueLength, runEnd);
                SearchKey rest = key.Skip(matched);
                int same = rest.Match(bytes, at, suffixLength);
                if (same == rest.Length)
                {
                    if (same == suffixLength)
                    {
                        (position.ValueOffset, position.ValueLength) = (at + suffixLength, valueLength);
                        return true;
                    }

                    shared += same;
                    break;
                }

                if (same < suffixLength && Raw.At(bytes, at + same) > rest[same])
                {
                    shared += same;
                    break;
                }

                matched += same;
            }

            (position.ValueOffset, position.ValueLength) = (at + suffixLength, valueLength);
            position.Offset = at += suffixLength + EntryCoding.Extent(valueLength);
            position.Index++;
            if (at >= runEnd || (shared = EntryCoding.ReadNumber(bytes, ref at)) < matched)
            {
                break;
            }
        }

        (position.SharedWithPrevious, position.SharedWithNext) = (matched, shared);
        return false;
    }

    private static void LocateOutsidePrefix(SortedBlock block, ReadOnlySpan<byte> key, out KeyPosition position)
    {
        position =
            new KeyPosition { LacksPrefix = true, Run = key.SequenceCompareTo(block.Prefix) < 0 ? -1 : block.Runs - 1 };
        if (position.Run < 0)
        {
            return;
        }

        int runEnd = position.Offset = block.End;
        for (int at = block.RunStart(block.Directory, position.Run); at < runEnd; position.Index++)
        {
            if (position.Index > 0)
            {
                EntryCoding.ReadNumber(block.Bytes, ref at);
            }

            position.ValueLength = EntryCoding.ReadLengths(
                block.Bytes, ref at, block.ValueWidth, runEnd, out int suffixLength);
            position.ValueOffset = at + suffixLength;
            at = position.ValueOffset + EntryCoding.Extent(position.ValueLength);
        }
    }
}
