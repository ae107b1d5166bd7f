namespace IndexLab.Harness.Formats;

/// <summary>FASTA sequences. The keys are each sequence's overlapping grams, in upper case.</summary>
internal sealed class FastaReader(InputBuffer input, ReadOptions options) : FileRecordReader(input, FileFormat.Fasta)
{
    public const int DefaultGramLength = 9;
    public const int MaxGramLength = 4096;

    private readonly int gramLength = options.GramLength ?? DefaultGramLength;

    // A description may be in any encoding, as it is skipped; the letters of a sequence are checked one by one.
    private readonly LineReader lines = new(input, raw: true);
    private readonly byte[] residues = new byte[MaxGramLength + InputBuffer.BlockSize];
    private int start = -1;
    private int end;
    private bool inDescription;

    public override ReadOnlySpan<byte> Key => residues.AsSpan(start, gramLength);

    protected override bool ReadRecord()
    {
        for (start++; end - start < gramLength;)
        {
            if (!lines.ReadPiece())
            {
                return false;
            }

            residues.AsSpan(start..end).CopyTo(residues);
            (start, end) = (0, end - start);
            Append(lines.Current);
        }

        return true;
    }

    private void Append(ReadOnlySpan<byte> piece)
    {
        if (lines.StartsLine)
        {
            piece = (piece.StartsWith("\uFEFF"u8) ? piece["\uFEFF"u8.Length..] : piece).TrimStart(" \t"u8);
            inDescription = piece is [(byte)'>' or (byte)';', ..];
            end = piece is [(byte)'>', ..] ? 0 : end; // No gram spans two sequences.
        }

        foreach (char letter in inDescription ? default : piece)
        {
            if (char.IsAsciiLetter(letter) || letter is '*' or '-' or '.')
            {
                residues[end++] = (byte)char.ToUpperInvariant(letter);
            }
            else if (letter is not (' ' or '\t'))
            {
                throw Error(
                    $"{Printable.Quote([(byte)letter])} cannot be in a FASTA sequence. Is another --format meant?");
            }
        }
    }
}
