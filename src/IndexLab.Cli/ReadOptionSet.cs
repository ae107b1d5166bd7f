using System.CommandLine;
using IndexLab.Harness.Formats;

namespace IndexLab.Cli;

/// <summary>The options of every command that reads a file of keys.</summary>
internal static class ReadOptionSet
{
    private static readonly Option<string> Format = Text(
        "--format", "F", $"The file's format: {string.Join(", ", FileFormat.Readable)}. Guessed when absent.");

    private static readonly Option<string> Encoding = Text(
        "--encoding",
        "NAME",
        "The file's encoding, such as windows-1252; raw takes bytes as they are. UTF-8 and UTF-16 need none.");

    private static readonly Option<string> Column =
        Text("--column", "NAME|N", "A table's column of keys, by name or by number from 1.");
    private static readonly Option<string> ValueColumn = Text("--value-column", "NAME|N", "A table's column of values.");
    private static readonly Option<string> Delimiter =
        Text("--delimiter", "CHAR", "What separates a table's cells. Guessed when absent.");
    private static readonly Option<bool> Header = Flag("--header", "A table's first row names its columns.");
    private static readonly Option<bool> NoHeader = Flag("--no-header", "Every row of a table is data.");
    private static readonly Option<bool> NoQuotes =
        Flag("--no-quotes", "Quotation marks in a table are ordinary characters.");
    private static readonly Option<bool> Trim = Flag("--trim", "Drop spaces and tabs around keys.");

    private static readonly NumberOption GramLength = new(
        "--gram-length",
        $"The length of the keys cut from a FASTA sequence; {FastaReader.DefaultGramLength} when absent.",
        min: 1,
        FastaReader.MaxGramLength);

    public static void AddTo(Command command)
    {
        Option[] options =
            [Format, Encoding, Column, ValueColumn, Delimiter, Header, NoHeader, NoQuotes, Trim, GramLength];
        Array.ForEach(options, command.Options.Add);
    }

    public static ReadOptions From(ParseResult arguments) => new()
    {
        Format = arguments.GetValue(Format) is string format ? FileFormat.Parse(format, FileFormat.Readable) : null,
        Encoding = arguments.GetValue(Encoding),
        Column = arguments.GetValue(Column),
        ValueColumn = arguments.GetValue(ValueColumn),
        Delimiter = arguments.GetValue(Delimiter),
        Header = (arguments.GetValue(Header), arguments.GetValue(NoHeader)) switch
        {
            (true, true) => throw new IndexLabException("--header and --no-header contradict each other."),
            (false, false) => null,
            (bool header, _) => header,
        },
        NoQuotes = arguments.GetValue(NoQuotes),
        Trim = arguments.GetValue(Trim),
        GramLength = (int?)GramLength.From(arguments),
    };

    private static Option<string> Text(string name, string helpName, string description) =>
        new(name) { HelpName = helpName, Description = description };

    private static Option<bool> Flag(string name, string description) =>
        new(name) { Description = description, Arity = ArgumentArity.Zero };
}
