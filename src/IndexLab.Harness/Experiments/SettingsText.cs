using System.Text;

namespace IndexLab.Harness.Experiments;

/// <summary>Reads a small file that a person wrote, however their editor saved it.</summary>
internal static class SettingsText
{
    public const int MaxBytes = 1 << 20;

    /// <summary>The text, with every line ended by a line feed.</summary>
    /// <param name="path">The file.</param>
    /// <param name="legacy">The encoding that the file's format prescribes for bytes that are not UTF-8, if any.</param>
    public static string Read(string path, Encoding? legacy = null)
    {
        if (!File.Exists(path))
        {
            throw new IndexLabException(Directory.Exists(path) ? $"'{path}' is a folder, not a file." : $"There is no file '{path}'.");
        }

        using FileStream file = File.OpenRead(path);
        byte[] bytes = new byte[MaxBytes + 1];
        int length = file.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false);
        return length <= MaxBytes
            ? Decode(bytes.AsSpan(0, length), path, legacy)
            : throw new IndexLabException($"{path}: the file is over the limit of {ByteSize.Format(MaxBytes)}.");
    }

    public static string Decode(ReadOnlySpan<byte> bytes, string source, Encoding? legacy = null)
    {
        // These files start with an ASCII character, so its zero bytes reveal UTF-16 that has no byte-order mark.
        Encoding encoding = bytes switch
        {
            [0xFF, 0xFE, 0, 0, ..] => new UTF32Encoding(bigEndian: false, byteOrderMark: false, throwOnInvalidCharacters: true),
            [0xFF, 0xFE, ..] or [not 0, 0, ..] => new UnicodeEncoding(bigEndian: false, byteOrderMark: false, throwOnInvalidBytes: true),
            [0xFE, 0xFF, ..] or [0, not 0, ..] => new UnicodeEncoding(bigEndian: true, byteOrderMark: false, throwOnInvalidBytes: true),
            _ => new UTF8Encoding(encoderShouldEmitUTF8Identifier: false, throwOnInvalidBytes: true),
        };
        string text;
        try
        {
            text = encoding.GetString(bytes);
        }
        catch (DecoderFallbackException error)
        {
            int line = bytes[..Math.Clamp(error.Index, 0, bytes.Length)].Count((byte)'\n') + 1;
            text = legacy is not null && encoding is UTF8Encoding
                ? legacy.GetString(bytes)
                : throw new IndexLabException(
                    $"{source}:{line}: the text is not valid {encoding.WebName.ToUpperInvariant()}. Save the file as UTF-8.");
        }

        return text.TrimStart('\uFEFF').TrimEnd('\u001A').Replace("\r\n", "\n").Replace('\r', '\n');
    }
}
