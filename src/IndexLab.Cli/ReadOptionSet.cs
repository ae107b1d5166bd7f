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
        Text("--column", "NAME|N", "The column or JSON field of keys: a name like id or user.id, or a number from 1.");

    private static readonly Option<string> ValueColumn =
        Text("--value-column", "NAME|N", "The column or JSON field of values; . is the whole document.");

    private static readonly Option<string> Delimiter =
        Text("--delimiter", "CHAR", "What separates cells, or tab, space or whitespace. Guessed when absent.");

    private static readonly Option<bool> Header = Flag("--header", "The first row of a table or list is a header.");
    private static readonly Option<bool> NoHeader = Flag("--no-header", "The first row is data.");
    private static readonly Option<bool> Footer = Flag("--footer", "The last row of a table or list is not data.");
    private static readonly Option<bool> NoFooter = Flag("--no-footer", "The last row is data.");
    private static readonly Option<string> Comment = Text("--comment", "TEXT", "Skip the lines that start with this.");
    private static readonly NumberOption SkipLines = new("--skip-lines", "Skip this many lines at the top.", min: 0);
    private static readonly Option<bool> NoQuotes =
        Flag("--no-quotes", "Quotation marks in a table are ordinary characters.");
    private static readonly Option<bool> Trim = Flag("--trim", "Drop spaces and tabs around keys.");

    private static readonly NumberOption GramLength = new(
        "--gram-length",
        $"The length of the keys cut from a FASTA or FASTQ sequence; {GramReader.DefaultGramLength} when absent.",
        min: 1,
        GramReader.MaxGramLength);

    private static readonly NumberOption KeyWidth =
        new("--key-width", "The bytes in a key of an SOSD file, 4 or 8, if its name does not say.", min: 4, 8);

    private static readonly Option<string> IndexEngine =
        Text("--index-engine", "E", "The engine of an index that is read as a dataset, if it is not recognised.");

    public static void AddTo(Command command)
    {
        Option[] options =
        [
            Format, Encoding, Column, ValueColumn, Delimiter, Header, NoHeader, Footer, NoFooter, Comment, SkipLines,
            NoQuotes, Trim, GramLength, KeyWidth, IndexEngine,
        ];
        Array.ForEach(options, command.Options.Add);
    }

    public static ReadOptions From(ParseResult arguments) => new()
    {
        Format = arguments.GetValue(Format) is string format ? FileFormat.Parse(format, FileFormat.Readable) : null,
        Encoding = arguments.GetValue(Encoding),
        Column = arguments.GetValue(Column),
        ValueColumn = arguments.GetValue(ValueColumn),
        Delimiter = arguments.GetValue(Delimiter),
        Header = Either(Header, NoHeader, arguments),
        Footer = Either(Footer, NoFooter, arguments),
        Comment = arguments.GetValue(Comment),
        SkipLines = SkipLines.From(arguments),
        NoQuotes = arguments.GetValue(NoQuotes),
        Trim = arguments.GetValue(Trim),
        GramLength = (int?)GramLength.From(arguments),
        KeyWidth = (int?)KeyWidth.From(arguments),
        IndexEngine = arguments.GetValue(IndexEngine),
    };

    private static bool? Either(Option<bool> yes, Option<bool> no, ParseResult arguments) =>
        (arguments.GetValue(yes), arguments.GetValue(no)) switch
        {
            (true, true) => throw new IndexLabException($"{yes.Name} and {no.Name} contradict each other."),
            (false, false) => null,
            (bool given, _) => given,
        };

    private static Option<string> Text(string name, string helpName, string description) =>
        new(name) { HelpName = helpName, Description = description };

    private static Option<bool> Flag(string name, string description) =>
        new(name) { Description = description, Arity = ArgumentArity.Zero };
}
