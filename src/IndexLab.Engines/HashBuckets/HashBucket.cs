using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using IndexLab.Storage;

namespace IndexLab.Engines.HashBuckets;

/// <summary>One block of a bucket: pairs in the order they came, and slots sorted by tag that find them.</summary>
/// <remarks>
/// <code>
/// | store header:3 | depth:1 | next:4 | count:2 | slots: 4 × count, rounded up to 8 slots | pairs… |
/// slot:  | offset:2 | tag:2 |        pair:  | key length | value code | key | value |
/// </code>
/// The keys share their hash's lowest <c>depth</c> bits. Offsets count from the first pair. Tags are uniform, so a
/// tag's value tells roughly where its slot is, and a search reads two cache lines of slots and then one pair.
/// </remarks>
internal readonly struct HashBucket(byte[] bytes)
{
    public const int HeaderSize = CountOffset + sizeof(ushort);
    public const int SlotSize = sizeof(uint);
    public const int DeepestPossible = 30;

    private const int DepthOffset = Block.HeaderSize;
    private const int NextOffset = DepthOffset + 1;
    private const int CountOffset = NextOffset + sizeof(int);

    // Slots come in groups, so that only one insertion in eight has to move the pairs.
    private const int SlotGroup = 8;

    // The slots compared at once: a whole number of vectors of any width.
    private const int Window = 32;

    public byte[] Bytes { get; } = bytes;

    public int Used { get => Block.GetUsed(Bytes); private set => Block.SetUsed(Bytes, value); }

    public int Depth { get => Bytes[DepthOffset]; set => Bytes[DepthOffset] = (byte)value; }

    /// <summary>The bucket's next block, or 0.</summary>
    public int Next
    {
        get => (int)Raw.UInt32(Bytes, NextOffset);
        set => BinaryPrimitives.WriteInt32LittleEndian(Bytes.AsSpan(NextOffset), value);
    }

    public int Count
    {
        get => Raw.UInt16(Bytes, CountOffset);
        private set => BinaryPrimitives.WriteUInt16LittleEndian(Bytes.AsSpan(CountOffset), (ushort)value);
    }

    public int FirstPair => PairsStart(Count);

    public void Clear(int depth) => (Used, Depth, Next, Count) = (HeaderSize, depth, 0, 0);

    /// <summary>Starts loading the slots around a tag while the count that places it is still on its way.</summary>
    /// <param name="tag">The tag.</param>
    /// <param name="likelyCount">The keys of a deepest bucket. One that has yet to split has twice as many.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Prefetch(ushort tag, int likelyCount)
    {
        int index = (tag * likelyCount) >> 16;
        Raw.Prefetch(Bytes, SlotStart(index) - Raw.CacheLine, lines: 3);
        Raw.Prefetch(Bytes, SlotStart(2 * index) - Raw.CacheLine, lines: 3);
    }

    /// <returns>The key's slot, or -1.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Find(scoped ReadOnlySpan<byte> key, ushort tag, out HashPair pair)
    {
        int count = Count;
        for (int index = SlotsBefore(tag, count); index < count && TagAt(index) == tag; index++)
        {
            pair = new HashPair(Bytes, PairsStart(count) + (ushort)Slot(index));
            if (pair.Key.SequenceEqual(key))
            {
                return index;
            }
        }

        pair = default;
        return -1;
    }

    public ushort TagAt(int index) => (ushort)(Slot(index) >> 16);

    public int OffsetAt(int index) => (ushort)Slot(index);

    public HashPair PairAt(int index) => new(Bytes, FirstPair + OffsetAt(index));

    public bool HasRoom(int pairSize, int capacity) => Used + PairsStart(Count + 1) - FirstPair + pairSize <= capacity;

    /// <summary>Adds a key that the block lacks and has room for.</summary>
    public void Add(ReadOnlySpan<byte> key, ushort tag, StoredValue value)
    {
        int count = Count;
        int index = count == 0 || TagAt(count - 1) <= tag ? count : SlotsBefore(tag, count);
        int offset = Used - PairsStart(count);
        int end = MovePairs(count, count + 1);
        Move(SlotStart(index), SlotStart(count), SlotSize);
        SetSlot(index, ((uint)tag << 16) | (uint)offset);
        (Used, Count) = (HashPair.Write(Bytes, end, key, value), count + 1);
    }

    public void RemoveAt(int index)
    {
        (int count, ushort offset) = (Count, (ushort)Slot(index));
        HashPair pair = PairAt(index);
        Move(pair.End, Used, -pair.Size);
        Used -= pair.Size;
        Move(SlotStart(index + 1), SlotStart(count), -SlotSize);
        LowerOffsets(count - 1, offset, (uint)pair.Size);
        (Used, Count) = (MovePairs(count, count - 1), count - 1);
    }

    private static int SlotStart(int index) => HeaderSize + (index * SlotSize);

    private static int PairsStart(int count) => SlotStart((count + SlotGroup - 1) & -SlotGroup);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private uint Slot(int index) => Raw.UInt32(Bytes, SlotStart(index));

    private void SetSlot(int index, uint slot) =>
        BinaryPrimitives.WriteUInt32LittleEndian(Bytes.AsSpan(SlotStart(index)), slot);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<Vector<uint>> SlotVectors(int index, int count) =>
        Vector.IsHardwareAccelerated && BitConverter.IsLittleEndian
            ? MemoryMarshal.Cast<byte, Vector<uint>>(new Span<byte>(Bytes, SlotStart(index), count * SlotSize))
            : default;

    // The slots with a lower tag. The window around the estimate nearly always holds the answer; the loops walk the
    // rest of the way when it does not, and all of the way without SIMD.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int SlotsBefore(ushort tag, int count)
    {
        uint lowest = (uint)tag << 16;
        int index = (tag * count) >> 16;
        if (count >= Window)
        {
            index = Math.Max(0, Math.Min(index - (Window / 2), count - Window));
            (Vector<uint> target, Vector<uint> lower) = (new Vector<uint>(lowest), Vector<uint>.Zero);
            foreach (Vector<uint> slots in SlotVectors(index, Window))
            {
                lower -= Vector.LessThan(slots, target);
            }

            index += (int)Vector.Sum(lower);
        }

        while (index > 0 && Slot(index - 1) >= lowest)
        {
            index--;
        }

        while (index < count && Slot(index) < lowest)
        {
            index++;
        }

        return index;
    }

    private void LowerOffsets(int count, ushort above, uint distance)
    {
        Span<Vector<uint>> vectors = SlotVectors(0, count);
        foreach (ref Vector<uint> slots in vectors)
        {
            Vector<uint> offsets = slots & new Vector<uint>(ushort.MaxValue);
            slots -= Vector.GreaterThan(offsets, new Vector<uint>(above)) & new Vector<uint>(distance);
        }

        for (int index = vectors.Length * Vector<uint>.Count; index < count; index++)
        {
            SetSlot(index, Slot(index) - ((ushort)Slot(index) > above ? distance : 0));
        }
    }

    /// <returns>Where the pairs now end.</returns>
    private int MovePairs(int oldCount, int newCount)
    {
        int distance = PairsStart(newCount) - PairsStart(oldCount);
        if (distance != 0)
        {
            Move(PairsStart(oldCount), Used, distance);
        }

        return Used + distance;
    }

    private void Move(int from, int end, int distance) => Bytes.AsSpan(from..end).CopyTo(Bytes.AsSpan(from + distance));
}
