using System.Text;
using System.Text.RegularExpressions;

namespace IndexLab.Harness.Formats;

/// <summary>The formats of users' files, and the choice of a reader for one.</summary>
internal static partial class FileFormat
{
    public const string Lines = "lines";
    public const string Csv = "csv";
    public const string Tsv = "tsv";
    public const string Text = "text";
    public const string Fasta = "fasta";
    public const string CdbMake = "cdbmake";
    public const string MdbDump = "mdb-dump";

    public static IReadOnlyList<string> Readable { get; } = [Lines, Csv, Tsv, Text, Fasta, CdbMake, MdbDump];

    public static string Parse(string name, IReadOnlyList<string> valid) =>
        valid.FirstOrDefault(format => format.Equals(name.Replace('_', '-'), StringComparison.OrdinalIgnoreCase))
        ?? throw new IndexLabException(Spelling.Unknown("format", name, valid));

    /// <summary>The reader owns the stream.</summary>
    /// <param name="bytes">The file, perhaps packed with gzip or zstd.</param>
    /// <param name="name">The file's name: for messages, and its extension for the guess.</param>
    /// <param name="options">The user's choices.</param>
    public static RecordReader Open(Stream bytes, string name, ReadOptions options)
    {
        InputBuffer input = InputFile.Decode(bytes, name, options.Encoding);
        try
        {
            (string format, string? doubt) =
                options.Format is null ? Guess(input, options) : (Parse(options.Format, Readable), null);
            RefuseIdleOptions(input.Name, format, options);
            FileRecordReader reader = format switch
            {
                Csv or Tsv => new TableReader(input, format, options),
                Text => new ProseReader(input, options),
                Fasta => new FastaReader(input, options),
                CdbMake => new CdbMakeReader(input),
                MdbDump => new MdbDumpReader(input),
                _ => new ListReader(input, options),
            };
            if (doubt is not null)
            {
                reader.Warn(doubt);
            }

            return reader;
        }
        catch
        {
            input.Dispose();
            throw;
        }
    }

    /// <summary>The bytes that guesses rest on: the same from a file as from a pipe.</summary>
    public static ReadOnlySpan<byte> Head(InputBuffer input)
    {
        ReadOnlySpan<byte> ahead = input.Peek(InputBuffer.BlockSize);
        return ahead[..Math.Min(ahead.Length, InputBuffer.BlockSize)];
    }

    private static (string Format, string? Doubt) Guess(InputBuffer input, ReadOptions options)
    {
        ReadOnlySpan<byte> head = Head(input);
        string text = Encoding.Latin1.GetString(head);
        string name = input.Name.ToLowerInvariant();
        string extension = Path.GetExtension(
            Path.GetExtension(name) is ".gz" or ".zst" or ".zstd" ? Path.GetFileNameWithoutExtension(name) : name);
        string? format = extension is ".tsv" or ".tab" ? Tsv
            : extension == ".csv" || AsksForTable(options) ? Csv
            : extension is ".cdbmake" || CdbMakeStart().IsMatch(text) ? CdbMake
            : MdbDumpStart().IsMatch(text) ? MdbDump
            : extension is ".fa" or ".fasta" or ".fna" or ".faa" or ".ffn" || FastaStart().IsMatch(text) ? Fasta
            : Delimiters.SplitsEveryLine(head, '\t') && CellThenTab().IsMatch(text) ? Tsv
            : null;
        return format is null ? (Lines, DoubtAboutLines(head, text)) : (format, null);
    }

    private static string? DoubtAboutLines(ReadOnlySpan<byte> head, string text)
    {
        const int WordsInALineOfProse = 7;
        string[] lines =
            text.Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
        string? other = lines.Sum(line => line.Count(' ') + 1) > WordsInALineOfProse * lines.Length ? Text
            : lines.Length > 1 && (Delimiters.SplitsEveryLine(head, ',') || Delimiters.SplitsEveryLine(head, ';')) ? Csv
            : null;
        return other is null ? null
            : $"each line is taken as one key, though the file looks like {(other == Text ? "running text" : "a table")}. "
                + $"Settle it with --format {other} or --format lines.";
    }

    private static bool AsksForTable(ReadOptions options) =>
        (options.Column ?? options.ValueColumn ?? options.Delimiter) is not null || options.Header == true;

    private static void RefuseIdleOptions(string name, string format, ReadOptions options)
    {
        string? problem = format is not (Csv or Tsv) && AsksForTable(options)
            ? "--column, --value-column, --delimiter and --header go with csv and tsv"
            : format != Fasta && options.GramLength is not null ? "--gram-length goes with fasta"
            : options.GramLength is < 1 or > FastaReader.MaxGramLength ? $"--gram-length is from 1 to {FastaReader.MaxGramLength}"
            : null;
        if (problem is not null)
        {
            throw new IndexLabException($"{name}: the format is {format}, and {problem}.");
        }
    }

    [GeneratedRegex(@"\A[\r\n]*\+[0-9]+,[0-9]+:")]
    private static partial Regex CdbMakeStart();

    [GeneratedRegex(@"\A[\r\n]*(VERSION=[0-9]+\s+)?format=(bytevalue|print)\s")]
    private static partial Regex MdbDumpStart();

    [GeneratedRegex(@"\A(?>\s*)(?>;[^\r\n]*\s+)*>[^\r\n]*(?>\s+)[A-Za-z*-]+[ \t]*(\r|\n|\z)")]
    private static partial Regex FastaStart();

    // A list that is only indented, or has a tab after each key, is still a list.
    [GeneratedRegex(@"[^\t\r\n]\t[^\t\r\n]")]
    private static partial Regex CellThenTab();
}
