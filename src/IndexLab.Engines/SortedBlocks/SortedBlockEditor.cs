using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace IndexLab.Engines;

/// <summary>Changes one key of a <see cref="SortedBlock"/> where it lies.</summary>
internal sealed class SortedBlockEditor(Packing packing, int capacity)
{
    private readonly SortedBlockCursor cursor = new();
    private readonly EntryList scratch = new();
    private readonly int longestRun = packing.LongestRun;

    public SortedBlockPacker Packer { get; } = new(packing);

    /// <summary>Appends a block's entries to a list, with <paramref name="stem"/> before each key.</summary>
    public void Unpack(SortedBlock block, EntryList entries, ReadOnlySpan<byte> stem = default)
    {
        cursor.SetKeyFrom(0, stem);
        cursor.Enter(block, stem.Length);
        cursor.CopyRunsTo(entries, 0, block.Runs);
    }

    /// <summary>Stores a pair at the position that <see cref="SortedBlockSearch.Locate"/> gave.</summary>
    /// <returns>False, with the block unchanged, if the block has no room for it.</returns>
    public bool TryPut(SortedBlock block, ReadOnlySpan<byte> key, StoredValue value, bool found, in KeyPosition position)
    {
        if (found && position.ValueLength == (value.IsOverflow ? ~value.Bytes.Length : value.Bytes.Length))
        {
            value.Bytes.CopyTo(block.Bytes.AsSpan(position.ValueOffset));
            return true;
        }

        int prefixLength = block.PrefixLength;
        if (block.Runs == 0 || !EntryCoding.Admits(block.ValueWidth, value) || (prefixLength > 0 && !key.StartsWith(block.Prefix)))
        {
            return TryRepack(block, key, value);
        }

        if (!found && position.Run >= 0 && RunHasRoom(block, position))
        {
            return TryInsert(block, key[prefixLength..], value, position);
        }

        int run = Math.Max(position.Run, 0);
        UnpackRun(block, run);
        scratch.Set(key, value);
        return TryReplaceRun(block, run, found ? 0 : 1);
    }

    /// <summary>Removes the key that <see cref="SortedBlockSearch.Locate"/> found.</summary>
    public void Remove(SortedBlock block, in KeyPosition position)
    {
        // The next key takes back at most what the removed one held, so the run cannot grow.
        UnpackRun(block, position.Run);
        scratch.RemoveAt(position.Index);
        if (!TryReplaceRun(block, position.Run, -1))
        {
            throw new InvalidOperationException("A block grew when a key was removed.");
        }
    }

    private static void AddToOffsets(SortedBlock block, int firstRun, int delta)
    {
        RunDirectory directory = block.Directory;
        int at = directory.Offsets + (firstRun * SortedBlock.OffsetSize);
        if (Vector128.IsHardwareAccelerated && BitConverter.IsLittleEndian)
        {
            Span<Vector128<ushort>> vectors = MemoryMarshal.Cast<byte, Vector128<ushort>>(block.Bytes.AsSpan(at..directory.Entries));
            foreach (ref Vector128<ushort> offsets in vectors)
            {
                offsets += Vector128.Create((ushort)delta);
            }

            at += vectors.Length * Vector128<byte>.Count;
        }

        for (; at < directory.Entries; at += SortedBlock.OffsetSize)
        {
            block.Write(at, block.Read(at) + delta);
        }
    }

    private static void Move(byte[] bytes, int from, int end, int distance)
    {
        if (distance != 0)
        {
            new ReadOnlySpan<byte>(bytes, from, end - from).CopyTo(new Span<byte>(bytes, from + distance, end - from));
        }
    }

    private bool RunHasRoom(SortedBlock block, in KeyPosition position)
    {
        (byte[] bytes, int width) = (block.Bytes, block.ValueWidth);
        int runEnd = block.RunStart(block.Directory, position.Run + 1);
        int count = position.Index;
        for (int at = position.Offset; at < runEnd; count++)
        {
            EntryCoding.ReadNumber(bytes, ref at);
            int valueLength = EntryCoding.ReadLengths(bytes, ref at, width, runEnd, out int suffixLength);
            at += suffixLength + EntryCoding.Extent(valueLength);
        }

        return count < longestRun;
    }

    // The common case: the new entry goes inside a run, and the one after it gives up the bytes that they share.
    private bool TryInsert(SortedBlock block, ReadOnlySpan<byte> key, StoredValue value, in KeyPosition position)
    {
        (byte[] bytes, int width, int used) = (block.Bytes, block.ValueWidth, block.Used);
        ReadOnlySpan<byte> suffix = key[position.SharedWithPrevious..];
        int length = EntryCoding.SizeOf(position.SharedWithPrevious) + EntryCoding.SizeOf(suffix.Length, value, width);
        (int keptFrom, int nextSuffixLength, int nextCode) = (position.Offset, -1, 0);
        if (position.SharedWithNext > position.SharedWithPrevious && keptFrom < block.RunStart(block.Directory, position.Run + 1))
        {
            int dropped = position.SharedWithNext - EntryCoding.ReadNumber(bytes, ref keptFrom);
            nextSuffixLength = EntryCoding.ReadNumber(bytes, ref keptFrom) - dropped;
            length += EntryCoding.SizeOf(position.SharedWithNext) + EntryCoding.SizeOf(nextSuffixLength);
            if (width == EntryCoding.CodedWidths)
            {
                length += EntryCoding.SizeOf(nextCode = EntryCoding.ReadNumber(bytes, ref keptFrom));
            }

            keptFrom += dropped;
        }

        int growth = position.Offset + length - keptFrom;
        if (used + growth > capacity)
        {
            return false;
        }

        Move(bytes, keptFrom, used, growth);
        int at = position.Offset;
        EntryCoding.WriteNumber(bytes, ref at, position.SharedWithPrevious);
        EntryCoding.Write(bytes, ref at, suffix, value, width);
        if (nextSuffixLength >= 0)
        {
            EntryCoding.WriteNumber(bytes, ref at, position.SharedWithNext);
            EntryCoding.WriteNumber(bytes, ref at, nextSuffixLength);
            if (width == EntryCoding.CodedWidths)
            {
                EntryCoding.WriteNumber(bytes, ref at, nextCode);
            }
        }

        AddToOffsets(block, position.Run + 1, growth);
        block.Used = used + growth;
        block.Count++;
        return true;
    }

    // The key lacks the block's prefix, or the value lacks its width.
    private bool TryRepack(SortedBlock block, ReadOnlySpan<byte> key, StoredValue value)
    {
        scratch.Clear();
        Unpack(block, scratch);
        scratch.Set(key, value);
        var all = new EntryRange(scratch, 0, scratch.Count);
        if (Packer.Measure(all, capacity) > capacity)
        {
            return false;
        }

        Packer.Write(block, all);
        return true;
    }

    private void UnpackRun(SortedBlock block, int run)
    {
        scratch.Clear();
        cursor.Enter(block);
        cursor.CopyRunsTo(scratch, run, run + 1);
    }

    // Puts the scratch entries in the place of one run, as none, one or two runs.
    private bool TryReplaceRun(SortedBlock block, int run, int addedKeys)
    {
        (byte[] bytes, RunDirectory old, int used) = (block.Bytes, block.Directory, block.Used);
        (int start, int end) = (block.RunStart(old, run), block.RunStart(old, run + 1));
        var range = new EntryRange(scratch, 0, scratch.Count, block.PrefixLength);
        int growth = Packer.PlanRuns(range, block.ValueWidth, int.MaxValue) - (end - start);
        int addedRuns = Packer.RunCount - 1;
        int headShift = block.HasHeads ? addedRuns * Heads.Size : 0;
        int entryShift = headShift + (addedRuns * SortedBlock.OffsetSize);
        if (used + entryShift + growth > capacity)
        {
            return false;
        }

        // Three stretches move, each by its own distance, in an order that overwrites none of them.
        int laterHeads = block.HasHeads ? old.HeadArray + ((run + 1) * Heads.Size) : old.Offsets;
        int runOffset = old.Offsets + (run * SortedBlock.OffsetSize);
        if (addedRuns >= 0)
        {
            Move(bytes, end, used, entryShift + growth);
            Move(bytes, runOffset + SortedBlock.OffsetSize, start, entryShift);
            Move(bytes, laterHeads, runOffset, headShift);
        }
        else
        {
            Move(bytes, laterHeads, runOffset, headShift);
            Move(bytes, runOffset + SortedBlock.OffsetSize, start, entryShift);
            Move(bytes, end, used, entryShift + growth);
        }

        block.Runs += addedRuns;
        block.Count += addedKeys;
        block.Used = used + entryShift + growth;
        AddToOffsets(block, run + Packer.RunCount, growth);
        Packer.WriteRuns(block, run, start + entryShift, range);
        return true;
    }
}
