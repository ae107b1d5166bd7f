using System.Buffers.Binary;
using System.Globalization;
using System.IO.Hashing;
using System.Text;

namespace IndexLab.Harness.Workloads;

/// <summary>Derives a value from its key, so that every answer can be checked without keeping the values.</summary>
internal sealed class ValueRule
{
    public const int MaxLength = 256 << 20;
    public const string Accepts = "a length in bytes, upper or count";

    private const string Upper = "upper";
    private const string Count = "count";

    private readonly string name;
    private readonly int? length;

    private ValueRule(string name, int? length) => (this.name, this.length) = (name, length);

    public bool IsCount => name == Count;

    /// <exception cref="IndexLabException">The text is not a length, <c>upper</c> or <c>count</c>.</exception>
    public static ValueRule Parse(string text) => text.Trim().ToLowerInvariant() switch
    {
        Upper => new(Upper, null),
        Count => new(Count, sizeof(int)),
        [>= '0' and <= '9', ..] => ByteSize.Parse(text) is <= MaxLength and long bytes
            ? new(bytes.ToString(CultureInfo.InvariantCulture), (int)bytes)
            : throw new IndexLabException($"'{text}' is over the limit of {ByteSize.Format(MaxLength)}."),
        _ => throw new IndexLabException(Spelling.Unknown("value", text, [Upper, Count, "a length in bytes"])),
    };

    public int LengthFor(int keyLength) => length ?? keyLength;

    /// <param name="key">The key.</param>
    /// <param name="version">1 for a key's first value, and one more for each update. It is the count of a counter.</param>
    /// <param name="value">Exactly <see cref="LengthFor"/> bytes.</param>
    public void Write(ReadOnlySpan<byte> key, int version, Span<byte> value)
    {
        if (IsCount)
        {
            BinaryPrimitives.WriteInt32LittleEndian(value, version);
        }
        else if (length is not null)
        {
            new SeededRandom(XxHash3.HashToUInt64(key, seed: 0) + (ulong)version).Fill(value);
        }
        else if (!key.IsEmpty)
        {
            WriteUpper(key, value);
            value[^1] ^= (byte)(version - 1); // An update must change the value, or losing it would go unseen.
        }
    }

    public override string ToString() => name;

    // Letters whose capital has another length in UTF-8, and bytes that are not UTF-8, stay as they are.
    private static void WriteUpper(ReadOnlySpan<byte> key, Span<byte> value)
    {
        key.CopyTo(value);
        for (int at = 0; at < key.Length;)
        {
            Rune.DecodeFromUtf8(key[at..], out Rune letter, out int size);
            Rune capital = Rune.ToUpperInvariant(letter);
            if (capital != letter && capital.Utf8SequenceLength == size)
            {
                capital.EncodeToUtf8(value[at..]);
            }

            at += size;
        }
    }
}
