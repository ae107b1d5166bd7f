using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;

namespace IndexLab.Engines;

/// <summary>Little-endian reads of a block without bounds checks, for the search paths.</summary>
/// <remarks>
/// The offsets come from the block itself. <see cref="Storage.BlockRules"/> and <see cref="EntryCoding.ReadLengths"/>
/// keep them inside it. Writes are all checked.
/// </remarks>
internal static class Raw
{
    public const int CacheLine = 64;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ref readonly byte At(byte[] block, int offset) =>
        ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(block), (nuint)(uint)offset);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ReadOnlySpan<byte> Span(byte[] block, int offset, int length) =>
        MemoryMarshal.CreateReadOnlySpan(in At(block, offset), length);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int UInt16(byte[] block, int offset) => BitConverter.IsLittleEndian
        ? Unsafe.ReadUnaligned<ushort>(in At(block, offset))
        : BinaryPrimitives.ReadUInt16LittleEndian(block.AsSpan(offset));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint UInt32(byte[] block, int offset) => BitConverter.IsLittleEndian
        ? Unsafe.ReadUnaligned<uint>(in At(block, offset))
        : BinaryPrimitives.ReadUInt32LittleEndian(block.AsSpan(offset));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong UInt64(byte[] block, int offset) => BitConverter.IsLittleEndian
        ? Unsafe.ReadUnaligned<ulong>(in At(block, offset))
        : BinaryPrimitives.ReadUInt64LittleEndian(block.AsSpan(offset));

    /// <summary>
    /// Starts loading cache lines from an offset on, so that their misses overlap. Any offset is harmless.
    /// </summary>
    /// <param name="block">The block.</param>
    /// <param name="offset">Where the first line is.</param>
    /// <param name="lines">A constant from 1 to 4.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe void Prefetch(byte[] block, int offset, int lines)
    {
        if (Sse.IsSupported)
        {
            byte* first = (byte*)Unsafe.AsPointer(ref MemoryMarshal.GetArrayDataReference(block)) + offset;
            Sse.Prefetch0(first);
            if (lines > 1)
            {
                Sse.Prefetch0(first + CacheLine);
            }

            if (lines > 2)
            {
                Sse.Prefetch0(first + (2 * CacheLine));
            }

            if (lines > 3)
            {
                Sse.Prefetch0(first + (3 * CacheLine));
            }
        }
    }
}
