using System.Text;

namespace IndexLab.Harness.Formats;

/// <summary>A column of keys, and perhaps one of values, from a CSV or TSV file.</summary>
internal sealed class TableReader : FileRecordReader
{
    private const int SampleRows = 50;

    private readonly ReadOptions options;
    private readonly RowReader rows;
    private readonly Queue<TableRow> sampled = [];
    private readonly TableLayout? layout;
    private byte[] key = [];
    private byte[] value = [];
    private long? line;
    private long keyless;
    private bool metWideRow;

    public TableReader(InputBuffer input, string format, ReadOptions options)
        : base(input, format)
    {
        this.options = options;
        rows = new RowReader(input, ChooseDelimiter(), options);
        while (sampled.Count < SampleRows && input.Position < InputLimits.LineBytes && rows.Read() is TableRow row)
        {
            sampled.Enqueue(row);
        }

        if (sampled.Count > 0)
        {
            layout = new TableLayout([.. sampled], options, input.Name);
            layout.Warnings.ForEach(Warn);
            sampled = new Queue<TableRow>(sampled.Skip(layout.RowsBeforeData));
        }
    }

    public override ReadOnlySpan<byte> Key => options.Trim ? key.AsSpan().Trim(" \t"u8) : key;

    public override ReadOnlySpan<byte> Value => value;

    public override bool HasValues => layout?.ValueColumn is not null;

    public override string? ValueOrigin => layout?.ValueColumn is int column ? layout.Describe(column) : null;

    public override string Place => line is null ? Input.Name : $"{Input.Name}:{line}";

    public override IEnumerable<string> Warnings =>
        keyless == 0 ? base.Warnings : base.Warnings.Append($"{Input.Name}: rows skipped for having no key: {keyless}.");

    public override void Dispose()
    {
        rows.Dispose();
        base.Dispose();
    }

    protected override bool ReadRecord()
    {
        while (layout is not null && (sampled.Count > 0 ? sampled.Dequeue() : rows.Read()) is TableRow row)
        {
            line = row.Line;
            if (row.Width > layout.Width && !metWideRow)
            {
                metWideRow = true;
                Warn($"this row has {row.Width} cells, not {layout.Width}. Put quotes around a cell that holds the "
                    + "delimiter, or name the right one with --delimiter.");
            }

            if (TableRow.IsBlank(Cell(row, layout.KeyColumn)))
            {
                keyless++;
                continue;
            }

            key = Encoding.Latin1.GetBytes(Cell(row, layout.KeyColumn));
            value = layout.ValueColumn is int column ? Encoding.Latin1.GetBytes(Cell(row, column)) : [];
            NotePadding(Key);
            return true;
        }

        return false;
    }

    // Spreadsheets leave out the empty cells at the end of a row.
    private static string Cell(TableRow row, int column) => column < row.Cells.Length ? row.Cells[column] : "";

    private char ChooseDelimiter()
    {
        char? declared = Delimiters.TakeDeclared(Input);
        if ((options.Delimiter is string given ? Delimiters.Parse(given) : declared) is char settled)
        {
            return settled;
        }

        ReadOnlySpan<byte> head = FileFormat.Head(Input);
        char[] likely = Delimiters.Guess(head);
        if (Format == FileFormat.Tsv)
        {
            // Only a name says that this is TSV, and a spreadsheet saves what it likes under any name.
            if (options.Format is not null || head.Contains((byte)'\t')
                || likely.Length == 0 || !Delimiters.SplitsEveryLine(head, likely[0]))
            {
                return '\t';
            }

            Warn($"there are no tabs, so '{likely[0]}' is taken for the delimiter. --delimiter settles it.");
        }
        else if (likely.Length > 1)
        {
            Warn($"{Printable.Quote(likely[0].ToString())} is taken for the delimiter, though '{likely[1]}' would "
                + "fit too. --delimiter settles it.");
        }

        return likely.FirstOrDefault(',');
    }
}
