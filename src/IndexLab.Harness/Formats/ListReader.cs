namespace IndexLab.Harness.Formats;

/// <summary>One key a line. Blank lines hold none.</summary>
internal sealed class ListReader(InputBuffer input, ReadOptions options) : FileRecordReader(input, FileFormat.Lines)
{
    private readonly LineReader lines = new(input, TextDecoding.IsRaw(options.Encoding));

    public override ReadOnlySpan<byte> Key => options.Trim ? lines.Current.Trim(" \t"u8) : lines.Current;

    protected override bool ReadRecord()
    {
        while (lines.ReadLine())
        {
            if (!lines.IsBlank)
            {
                NotePadding(Key);
                return true;
            }
        }

        return false;
    }
}
