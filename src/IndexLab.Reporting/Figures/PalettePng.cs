using System.Buffers.Binary;
using System.IO.Compression;
using System.IO.Hashing;
using System.Runtime.InteropServices;
using SkiaSharp;

namespace IndexLab.Reporting;

/// <summary>
/// Writes a PNG with a palette, which Skia cannot. A chart has few colours, so the file is much smaller.
/// </summary>
internal static class PalettePng
{
    private const int PaletteSize = 256;

    public static byte[] Encode(SKBitmap bitmap)
    {
        ReadOnlySpan<uint> pixels = MemoryMarshal.Cast<byte, uint>(bitmap.GetPixelSpan());
        Dictionary<uint, int> counts = [];
        for (ReadOnlySpan<uint> rest = pixels; !rest.IsEmpty;)
        {
            int run = RunLength(rest);
            CollectionsMarshal.GetValueRefOrAddDefault(counts, rest[0], out _) += run;
            rest = rest[run..];
        }

        List<uint> palette = ChoosePalette(counts);
        Dictionary<uint, byte> nearest =
            counts.Keys.ToDictionary(colour => colour, colour => Nearest(palette, colour).Index);
        using var packed = new MemoryStream();
        using (var deflate = new ZLibStream(packed, CompressionLevel.Optimal, leaveOpen: true))
        {
            // Each line starts with its filter, which stays 0: none.
            byte[] line = new byte[1 + bitmap.Width];
            for (int y = 0; y < bitmap.Height; y++)
            {
                for (ReadOnlySpan<uint> rest = pixels.Slice(y * bitmap.Width, bitmap.Width); !rest.IsEmpty;)
                {
                    int run = RunLength(rest);
                    line.AsSpan(line.Length - rest.Length, run).Fill(nearest[rest[0]]);
                    rest = rest[run..];
                }

                deflate.Write(line);
            }
        }

        const byte BitsPerPixel = 8, Indexed = 3;
        byte[] size = [.. BigEndian((uint)bitmap.Width), .. BigEndian((uint)bitmap.Height)];
        return
        [
            0x89, .. "PNG\r\n\u001a\n"u8,
            .. Chunk([.. "IHDR"u8, .. size, BitsPerPixel, Indexed, 0, 0, 0]),
            .. Chunk([.. "PLTE"u8, .. palette.SelectMany(colour =>
                new[] { (byte)colour, (byte)(colour >> 8), (byte)(colour >> 16) })]),
            .. Chunk([.. "IDAT"u8, .. packed.ToArray()]),
            .. Chunk([.. "IEND"u8]),
        ];
    }

    // The commonest colours, less those that the eye cannot tell from one already taken: the edges of letters.
    private static List<uint> ChoosePalette(Dictionary<uint, int> counts)
    {
        const int Indistinct = 3 * 12 * 12;
        List<uint> palette = [];
        foreach (uint colour in counts.OrderByDescending(pair => pair.Value).ThenBy(pair => pair.Key).Select(pair =>
            pair.Key))
        {
            if (palette.Count < PaletteSize && Nearest(palette, colour).Distance > Indistinct)
            {
                palette.Add(colour);
            }
        }

        return palette;
    }

    private static (byte Index, int Distance) Nearest(List<uint> palette, uint colour)
    {
        (byte Index, int Distance) best = (0, int.MaxValue);
        for (int i = 0; i < palette.Count; i++)
        {
            int red = (byte)colour - (byte)palette[i];
            int green = (byte)(colour >> 8) - (byte)(palette[i] >> 8);
            int blue = (byte)(colour >> 16) - (byte)(palette[i] >> 16);
            int distance = (red * red) + (green * green) + (blue * blue);
            best = distance < best.Distance ? ((byte)i, distance) : best;
        }

        return best;
    }

    private static int RunLength(ReadOnlySpan<uint> pixels) =>
        pixels.IndexOfAnyExcept(pixels[0]) is > 0 and int run ? run : pixels.Length;

    private static byte[] Chunk(byte[] typeAndData) =>
        [.. BigEndian((uint)typeAndData.Length - 4), .. typeAndData, .. BigEndian(Crc32.HashToUInt32(typeAndData))];

    private static byte[] BigEndian(uint number)
    {
        byte[] bytes = new byte[sizeof(uint)];
        BinaryPrimitives.WriteUInt32BigEndian(bytes, number);
        return bytes;
    }
}
