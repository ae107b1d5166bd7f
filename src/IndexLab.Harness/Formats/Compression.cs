using System.IO.Compression;
using ZstdSharp;
using ZstdSharp.Unsafe;

namespace IndexLab.Harness.Formats;

/// <summary>Unpacks gzip and zstd, and names the other packings instead of reading them as keys.</summary>
internal static class Compression
{
    private const int LongestSignature = 10;

    public static InputBuffer Unpack(InputBuffer input) => input.Peek(LongestSignature) switch
    {
        // GZipStream reports a file that is cut short only under UseStrictValidation, which Directory.Build.props sets.
        [0x1F, 0x8B, ..] => Unpacked(input, "gzip", new GZipStream(input.AsStream(), CompressionMode.Decompress)),

        // The second is a skippable frame, which pzstd writes first.
        [0x28, 0xB5, 0x2F, 0xFD, ..] or [>= 0x50 and <= 0x5F, 0x2A, 0x4D, 0x18, ..] =>
            Unpacked(input, "zstd", Zstd(input.AsStream())),
        [0x50, 0x4B, 3, 4, ..] => throw Packed(input, "a zip archive or a workbook. Unpack it, or save it as CSV."),
        [0xD0, 0xCF, 0x11, 0xE0, ..] => throw Packed(input, "an Office document. Save it as CSV or text."),
        [0xFD, 0x37, 0x7A, 0x58, 0x5A, 0, ..] => throw Packed(input, "packed with xz. Pipe it through xzcat."),
        [0x42, 0x5A, 0x68, _, 0x31, 0x41, 0x59, 0x26, 0x53, 0x59, ..] =>
            throw Packed(input, "packed with bzip2. Pipe it through bzcat."),
        _ => input,
    };

    private static IndexLabException Packed(InputBuffer input, string what) => new($"{input.Name}: this is {what}");

    private static InputBuffer Unpacked(InputBuffer packed, string method, Stream decoder) =>
        new(new Unpacker(packed, method, decoder), packed.Name);

    private static DecompressionStream Zstd(Stream packed)
    {
        var decoder = new DecompressionStream(packed, checkEndOfStream: true, leaveOpen: false);
        decoder.SetParameter(ZSTD_dParameter.ZSTD_d_windowLogMax, int.Log2(InputLimits.ZstdWindowBytes));
        return decoder;
    }

    /// <summary>Holds a decoder to the limit on unpacked size, and turns its errors into messages.</summary>
    private sealed class Unpacker(InputBuffer packed, string method, Stream decoder) : ReadOnlyStream(decoder)
    {
        private long unpacked;

        public override int Read(Span<byte> destination)
        {
            try
            {
                int count = decoder.Read(destination);
                unpacked += count;
                return unpacked <= InputLimits.UnpackedAllowance
                    || unpacked / InputLimits.UnpackedRatio <= packed.Position
                    ? count
                    : throw new IndexLabException(
                        $"{packed.Name}: it unpacks to over {ByteSize.Format(InputLimits.UnpackedAllowance)} and over "
                        + $"{InputLimits.UnpackedRatio} times its size, which is the limit. Unpack it first.");
            }
            catch (ZstdException error) when (error.Code == ZSTD_ErrorCode.ZSTD_error_frameParameter_windowTooLarge)
            {
                throw new IndexLabException(
                    $"{packed.Name}: {InputLimits.Over("its zstd window", InputLimits.ZstdWindowBytes)} "
                    + "Pipe it through zstd -dc --long=31.",
                    error);
            }
            catch (Exception error) when (error is InvalidDataException or ZstdException or EndOfStreamException)
            {
                throw new IndexLabException($"{packed.Name}: the {method} data is damaged or cut short.", error);
            }
        }
    }
}
