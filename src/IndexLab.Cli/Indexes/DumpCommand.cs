using System.CommandLine;
using IndexLab.Harness;
using IndexLab.Reporting;

namespace IndexLab.Cli;

/// <summary><c>index dump</c>.</summary>
internal static class DumpCommand
{
    private static readonly Option<string> Format = new("--format")
    {
        HelpName = "F",
        Description = $"One of {string.Join(", ", RecordWriter.Formats)}.",
        DefaultValueFactory = _ => FileFormat.CdbMake,
    };

    private static readonly Option<bool> Spreadsheet =
        IndexOptions.Flag(
            "--spreadsheet", "With tsv, put an apostrophe before a cell that a spreadsheet would run as a formula.");

    public static Command Build()
    {
        Command command = IndexOptions.Command(
            "dump", "Print every pair, in key order where the engine has one.", Format, Spreadsheet);
        command.SetAction(Run);
        return command.WithExamples("index dump words.idx | cdb -c words.cdb",
            "index dump words.idx --format mdb-dump | mdb_load -n words.mdb");
    }

    private static void Run(ParseResult arguments)
    {
        using IDiskIndex index = IndexOptions.Identify(arguments).Open(OpenMode.Read);
        using ICursor cursor = index.OpenCursor();
        IEnumerable<string> warnings = [];
        StandardOutput.Print(output =>
        {
            var writer =
                RecordWriter.Create(arguments.GetRequiredValue(Format), output, arguments.GetValue(Spreadsheet));
            for (bool more = cursor.MoveFirst(); more; more = cursor.MoveNext())
            {
                writer.Write(cursor.Key, cursor.Value);
            }

            writer.Finish();
            warnings = writer.Warnings;
        });
        Terminal.Warn(warnings);
    }
}
