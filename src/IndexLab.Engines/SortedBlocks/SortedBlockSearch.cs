using System.Runtime.CompilerServices;

namespace IndexLab.Engines;

/// <summary>Where a key is in a <see cref="SortedBlock"/>, or where it would go.</summary>
internal struct KeyPosition
{
    /// <summary>The last run whose first key is at most the key, or -1 if the key comes before them all.</summary>
    public int Run;

    /// <summary>The entries of that run before the key.</summary>
    public int Index;

    /// <summary>Where the first entry at or after the key starts, or the end of the run.</summary>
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

/// <summary>Searches a <see cref="SortedBlock"/>: first among the runs, then along one without rebuilding its keys.</summary>
internal static class SortedBlockSearch
{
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
    public static bool Locate(this SortedBlock block, ReadOnlySpan<byte> key, out KeyPosition position)
    {
        byte[] bytes = block.Bytes;
        int prefixLength = block.PrefixLength;
        if (prefixLength > 0)
        {
            if (KeyMatch.Length(bytes, SortedBlock.HeaderSize, prefixLength, key) < prefixLength)
            {
                LocateOutsidePrefix(block, key, out position);
                return false;
            }

            key = key[prefixLength..];
        }

        RunDirectory directory = block.Directory;
        int width = block.ValueWidth;
        position = default;
        position.Run = FindRun(block, directory, key, width);
        return position.Run >= 0
            && Scan(bytes, block.RunStart(directory, position.Run), block.RunStart(directory, position.Run + 1), width, key, ref position);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int FindRun(SortedBlock block, RunDirectory directory, ReadOnlySpan<byte> key, int width)
    {
        if (directory.Offsets == directory.HeadArray)
        {
            return CountRunsAtMost(block, key, width, 0, directory.Runs) - 1;
        }

        uint head = Heads.Of(key);
        int atMost = Heads.CountAtMost(block.Bytes, directory.HeadArray, directory.Runs, head);
        return atMost > 0 && Heads.At(block.Bytes, directory.HeadArray, atMost - 1) == head
            ? BreakTie(block, key, width, head, atMost) - 1
            : atMost - 1;
    }

    private static int BreakTie(SortedBlock block, ReadOnlySpan<byte> key, int width, uint head, int atMost)
    {
        int below = head == 0 ? 0 : Heads.CountAtMost(block.Bytes, block.Directory.HeadArray, atMost, head - 1);
        return CountRunsAtMost(block, key, width, below, atMost);
    }

    // A binary search on the whole first keys of the runs from low up to high.
    private static int CountRunsAtMost(SortedBlock block, ReadOnlySpan<byte> key, int width, int low, int high)
    {
        byte[] bytes = block.Bytes;
        RunDirectory directory = block.Directory;
        while (low < high)
        {
            int middle = (low + high) >>> 1;
            int at = block.RunStart(directory, middle);
            EntryCoding.ReadLengths(bytes, ref at, width, 0, out int length);
            int same = KeyMatch.Length(bytes, at, length, key);
            if (same == length || (same < key.Length && bytes[at + same] < key[same]))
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
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool Scan(byte[] bytes, int at, int runEnd, int width, ReadOnlySpan<byte> key, ref KeyPosition position)
    {
        (int matched, int shared) = (0, 0);
        position.Offset = at;
        while (true)
        {
            int valueLength = EntryCoding.ReadLengths(bytes, ref at, width, runEnd, out int suffixLength);
            if (shared == matched)
            {
                ReadOnlySpan<byte> rest = key[matched..];
                int same = KeyMatch.Length(bytes, at, suffixLength, rest);
                if (same == suffixLength && same == rest.Length)
                {
                    (position.ValueOffset, position.ValueLength) = (at + suffixLength, valueLength);
                    return true;
                }

                if (same < suffixLength && (same == rest.Length || bytes[at + same] > rest[same]))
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
        position = new KeyPosition { Run = key.SequenceCompareTo(block.Prefix) < 0 ? -1 : block.Runs - 1 };
        if (position.Run < 0)
        {
            return;
        }

        int runEnd = position.Offset = block.Used;
        for (int at = block.RunStart(block.Directory, position.Run); at < runEnd; position.Index++)
        {
            if (position.Index > 0)
            {
                EntryCoding.ReadNumber(block.Bytes, ref at);
            }

            position.ValueLength = EntryCoding.ReadLengths(block.Bytes, ref at, block.ValueWidth, runEnd, out int suffixLength);
            position.ValueOffset = at + suffixLength;
            at = position.ValueOffset + EntryCoding.Extent(position.ValueLength);
        }
    }
}
