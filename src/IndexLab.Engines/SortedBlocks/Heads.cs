using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace IndexLab.Engines;

/// <summary>A head is a key's first four bytes, padded with zeros, as a number that sorts as the key does.</summary>
internal static class Heads
{
    public const int Size = sizeof(uint);

    // The heads that one 64-bit mask covers, with a bit to spare for the end.
    private const int Window = 56;

    public static uint Of(ReadOnlySpan<byte> key)
    {
        if (key.Length >= Size)
        {
            return BinaryPrimitives.ReadUInt32BigEndian(key);
        }

        uint head = 0;
        for (int i = 0; i < key.Length; i++)
        {
            head |= (uint)key[i] << (8 * (Size - 1 - i));
        }

        return head;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint At(byte[] block, int start, int index) => Raw.UInt32(block, start + (index * Size));

    /// <summary>
    /// How many of the <paramref name="count"/> sorted heads at <paramref name="start"/> are at most
    /// <paramref name="head"/>.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int CountAtMost(byte[] block, int start, int count, uint head)
    {
        if (!Vector128.IsHardwareAccelerated || !BitConverter.IsLittleEndian)
        {
            return CountAtMostPortably(block, start, count, head);
        }

        int low = 0;
        while (count > Window)
        {
            int half = count >> 1;
            low += half & -(At(block, start, low + half - 1) <= head ? 1 : 0);
            count -= half;
        }

        // The last vector reads past the heads, at most into the block's slack. The bit at `count` hides that.
        ref readonly byte first = ref Raw.At(block, start + (low * Size));
        ulong greater = 1UL << count;
        if (Vector256.IsHardwareAccelerated)
        {
            var target = Vector256.Create(head);
            for (int i = 0; i < count; i += Vector256<uint>.Count)
            {
                Vector256<uint> heads = Vector256.LoadUnsafe(in first, (nuint)(i * Size)).AsUInt32();
                greater |= (ulong)Vector256.GreaterThan(heads, target).ExtractMostSignificantBits() << i;
            }
        }
        else
        {
            var target = Vector128.Create(head);
            for (int i = 0; i < count; i += Vector128<uint>.Count)
            {
                Vector128<uint> heads = Vector128.LoadUnsafe(in first, (nuint)(i * Size)).AsUInt32();
                greater |= (ulong)Vector128.GreaterThan(heads, target).ExtractMostSignificantBits() << i;
            }
        }

        return low + BitOperations.TrailingZeroCount(greater);
    }

    public static int CountAtMostPortably(byte[] block, int start, int count, uint head)
    {
        (int low, int high) = (0, count);
        while (low < high)
        {
            int middle = (low + high) >>> 1;
            (low, high) = At(block, start, middle) <= head ? (middle + 1, high) : (low, middle);
        }

        return low;
    }
}
