using System.IO.Compression;

namespace IndexLab.Harness.Formats;

/// <summary>Unpacks gzip, and names the other packings instead of reading them as keys.</summary>
internal static class Compression
{
    private const int LongestSignature = 10;

    public static InputBuffer Unpack(InputBuffer input) => input.Peek(LongestSignature) switch
    {
        [0x1F, 0x8B, ..] =>
            new InputBuffer(new Gunzip(input, new(input.AsStream(), CompressionMode.Decompress)), input.Name),
        [0x50, 0x4B, 3, 4, ..] => throw Packed(input, "a zip archive or a workbook. Unpack it, or save it as CSV."),
        [0xD0, 0xCF, 0x11, 0xE0, ..] => throw Packed(input, "an Office document. Save it as CSV or text."),
        [0xFD, 0x37, 0x7A, 0x58, 0x5A, 0, ..] => throw Packed(input, "packed with xz. Pipe it through xzcat."),
        [0x28, 0xB5, 0x2F, 0xFD, ..] => throw Packed(input, "packed with zstd. Pipe it through zstdcat."),
        [0x42, 0x5A, 0x68, _, 0x31, 0x41, 0x59, 0x26, 0x53, 0x59, ..] =>
            throw Packed(input, "packed with bzip2. Pipe it through bzcat."),
        _ => input,
    };

    private static IndexLabException Packed(InputBuffer input, string what) => new($"{input.Name}: this is {what}");

    // GZipStream reports a file that is cut short only under UseStrictValidation, which Directory.Build.props sets.
    private sealed class Gunzip(InputBuffer packed, GZipStream gzip) : ReadOnlyStream(gzip)
    {
        private long unpacked;

        public override int Read(Span<byte> destination)
        {
            try
            {
                int count = gzip.Read(destination);
                unpacked += count;
                return unpacked <= InputLimits.GzipAllowance || unpacked / InputLimits.GzipRatio <= packed.Position
                    ? count
                    : throw new IndexLabException(
                        $"{packed.Name}: it unpacks to over {ByteSize.Format(InputLimits.GzipAllowance)} and over "
                        + $"{InputLimits.GzipRatio} times its size, which is the limit. Unpack it first.");
            }
            catch (InvalidDataException error)
            {
                throw new IndexLabException($"{packed.Name}: the gzip data is damaged or cut short.", error);
            }
        }
    }
}
