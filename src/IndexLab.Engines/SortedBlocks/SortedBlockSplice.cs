using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace IndexLab.Engines;

/// <summary>Opens or closes a gap in a <see cref="SortedBlock"/>, keeping the other runs' heads and offsets right.</summary>
internal static class SortedBlockSplice
{
    /// <summary>Replaces the bytes of a run from <paramref name="start"/> up to <paramref name="end"/> with a gap.</summary>
    /// <param name="block">The block.</param>
    /// <param name="capacity">The most that it may use.</param>
    /// <param name="run">The run.</param>
    /// <param name="addedRuns">1 leaves room for a head and an offset after the run's, and -1 removes the run's.</param>
    /// <param name="start">The first byte to replace.</param>
    /// <param name="end">The first byte to keep.</param>
    /// <param name="length">The length of the gap.</param>
    /// <returns>Where the gap starts, or -1 if the block has no room and is unchanged.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int TrySplice(this SortedBlock block, int capacity, int run, int addedRuns, int start, int end, int length)
    {
        int headShift = block.HasHeads ? addedRuns * Heads.Size : 0;
        int entryShift = headShift + (addedRuns * SortedBlock.OffsetSize);
        (int used, int growth) = (block.Used, length - (end - start));
        if (used + entryShift + growth > capacity)
        {
            return -1;
        }

        // The stretches move by different distances, in an order that overwrites none of them.
        if (addedRuns < 0)
        {
            ShiftDirectory(block, run + 1, start, headShift, entryShift);
        }

        Move(block.Bytes, end, used, entryShift + growth);
        if (addedRuns > 0)
        {
            ShiftDirectory(block, run + 1, start, headShift, entryShift);
        }

        block.Runs += addedRuns;
        block.Used = used + entryShift + growth;
        AddToOffsets(block, run + 1 + addedRuns, growth);
        return start + entryShift;
    }

    // Moves what lies between the head of a run and the gap. The run before it keeps its offset, unless it is going.
    private static void ShiftDirectory(SortedBlock block, int run, int gap, int headShift, int entryShift)
    {
        RunDirectory old = block.Directory;
        int head = block.HasHeads ? old.HeadArray + (run * Heads.Size) : old.Offsets;
        int offset = old.Offsets + (run * SortedBlock.OffsetSize);
        if (entryShift < 0)
        {
            Move(block.Bytes, head, offset, headShift);
        }

        Move(block.Bytes, offset, gap, entryShift);
        if (entryShift > 0)
        {
            Move(block.Bytes, head, offset, headShift);
        }
    }

    private static void AddToOffsets(SortedBlock block, int firstRun, int delta)
    {
        RunDirectory directory = block.Directory;
        int at = directory.Offsets + (firstRun * SortedBlock.OffsetSize);
        if (!Vector128.IsHardwareAccelerated || !BitConverter.IsLittleEndian)
        {
            for (; at < directory.Entries; at += SortedBlock.OffsetSize)
            {
                block.Write(at, block.Read(at) + delta);
            }

            return;
        }

        // The last vector reaches past the offsets, and adds zero there.
        int count = directory.Runs + 1 - firstRun;
        Span<byte> bytes = block.Bytes.AsSpan(at, ((count * SortedBlock.OffsetSize) + 15) & -16);
        var left = Vector128.Create((short)count);
        foreach (ref Vector128<short> offsets in MemoryMarshal.Cast<byte, Vector128<short>>(bytes))
        {
            offsets += Vector128.Create((short)delta) & Vector128.LessThan(Vector128<short>.Indices, left);
            left -= Vector128.Create((short)Vector128<short>.Count);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Move(byte[] bytes, int from, int end, int distance) =>
        new ReadOnlySpan<byte>(bytes, from, end - from).CopyTo(new Span<byte>(bytes, from + distance, end - from));
}
