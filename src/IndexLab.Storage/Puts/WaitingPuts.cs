using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;

namespace IndexLab.Storage;

/// <summary>Small pairs in a fixed amount of memory, which can be ordered by leaf and by key without moving them.</summary>
internal sealed class WaitingPuts
{
    private const int HeaderSize = 2 * sizeof(ushort);
    private const int BytesPerPut = sizeof(ulong) + sizeof(int);
    private const int BytesPerWord = sizeof(ulong) - 1;
    private const int LookAhead = 8;

    // | key length:2 | value length:2 | key | value | for each put, in order of arrival.
    private readonly byte[] pairs;
    private readonly int[] offsets;

    // What the puts are being sorted by: at first the leaf and the offset, and later bytes of the key.
    private readonly ulong[] words;
    private int used;

    public WaitingPuts(int size)
    {
        offsets = GC.AllocateUninitializedArray<int>(size / 4 / BytesPerPut);
        words = GC.AllocateUninitializedArray<ulong>(offsets.Length);
        pairs = GC.AllocateUninitializedArray<byte>(size - (offsets.Length * BytesPerPut));
    }

    public int Count { get; private set; }

    // The last word of the last key is read whole.
    public bool HasRoom(int length) => Count < offsets.Length && used + HeaderSize + length + sizeof(ulong) <= pairs.Length;

    public void Add(int leaf, ReadOnlySpan<byte> key, ReadOnlySpan<byte> value)
    {
        words[Count++] = ((ulong)leaf << 32) | (uint)used;
        BinaryPrimitives.WriteInt32LittleEndian(pairs.AsSpan(used), key.Length | (value.Length << 16));
        key.CopyTo(pairs.AsSpan(used + HeaderSize));
        value.CopyTo(pairs.AsSpan(used + HeaderSize + key.Length));
        used += HeaderSize + key.Length + value.Length;
    }

    public void Clear() => used = Count = 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<byte> Key(int index) => new(pairs, offsets[index] + HeaderSize, LengthAt(offsets[index]));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<byte> Value(int index) =>
        new(pairs, offsets[index] + HeaderSize + LengthAt(offsets[index]), LengthAt(offsets[index] + sizeof(ushort)));

    /// <summary>Starts loading a pair that a loop at <paramref name="index"/> will soon reach.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public unsafe void Prefetch(int index, int depth = 0)
    {
        if (Sse.IsSupported && index + LookAhead < Count)
        {
            byte* pair =
                (byte*)Unsafe.AsPointer(ref MemoryMarshal.GetArrayDataReference(pairs)) + offsets[index + LookAhead];
            Sse.Prefetch0(pair);
            Sse.Prefetch0(pair + depth + 48);
            Sse.Prefetch0(pair + depth + 96);
        }
    }

    /// <summary>Brings the puts of each leaf together, in order of arrival.</summary>
    public void SortByLeaf()
    {
        words.AsSpan(0, Count).Sort();
        for (int index = 0; index < Count; index++)
        {
            offsets[index] = (int)words[index];
        }
    }

    /// <summary>After <see cref="SortByLeaf"/>: where the puts for the same leaf as the one at an index end.</summary>
    public int EndOfLeaf(int index)
    {
        ulong leaf = words[index] >> 32;
        while (++index < Count && words[index] >> 32 == leaf)
        {
        }

        return index;
    }

    /// <summary>Sorts a stretch by key. Of several puts of one key, all become the last.</summary>
    /// <remarks>It sorts by seven bytes at a time, as numbers, and goes deeper only among keys that tie.</remarks>
    public void SortByKey(int from, int to, int depth = 0)
    {
        depth += CommonPrefix(from, to, depth);
        for (int index = from; index < to; index++)
        {
            Prefetch(index, depth);
            words[index] = WordAt(offsets[index], depth);
        }

        words.AsSpan(from..to).Sort(offsets.AsSpan(from..to));
        for (int end; from < to; from = end)
        {
            ulong word = words[from];
            for (end = from + 1; end < to && words[end] == word; end++)
            {
            }

            if (end - from > 1 && (byte)word > BytesPerWord)
            {
                SortByKey(from, end, depth + BytesPerWord);
            }
            else if (end - from > 1)
            {
                offsets.AsSpan(from..end).Fill(new ArraySegment<int>(offsets, from, end - from).Max());
            }
        }
    }

    /// <summary>After <see cref="SortByKey"/>: whether the put at an index repeats the one before it.</summary>
    public bool IsRepeat(int index) => offsets[index] == offsets[index - 1];

    private int CommonPrefix(int from, int to, int depth)
    {
        ReadOnlySpan<byte> common = Key(from)[depth..];
        for (int index = from + 1; index < to && !common.IsEmpty; index++)
        {
            Prefetch(index, depth);
            common = common[..common.CommonPrefixLength(Key(index)[depth..])];
        }

        return common.Length;
    }

    // Seven bytes of the key padded with zeros, then how many it has left, where 8 stands for more than seven.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ulong WordAt(int offset, int depth)
    {
        int left = Math.Min(LengthAt(offset) - depth, sizeof(ulong));
        ulong bytes = BinaryPrimitives.ReadUInt64BigEndian(pairs.AsSpan(offset + HeaderSize + depth));
        return (bytes & ~(ulong.MaxValue >> (8 * Math.Min(left, BytesPerWord)))) | (uint)left;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int LengthAt(int offset) =>
        BinaryPrimitives.ReadUInt16LittleEndian(new ReadOnlySpan<byte>(pairs, offset, sizeof(ushort)));
}
