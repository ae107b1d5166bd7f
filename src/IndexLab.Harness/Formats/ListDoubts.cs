using System.Text;
using System.Text.RegularExpressions;

namespace IndexLab.Harness.Formats;

/// <summary>Looks for signs that a file, taken for a list because nothing else fitted, is something else.</summary>
internal static partial class ListDoubts
{
    private const int SampleLines = 200;
    private const int WordsInALineOfProse = 7;
    private const string ByColumn = "--delimiter whitespace --column";

    /// <summary>The lines that doubts rest on: the first that are neither blank nor comments.</summary>
    public static string[] Sample(ReadOnlySpan<byte> head)
    {
        string[] lines = Encoding.UTF8.GetString(head)
            .Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);

        // A full head may end inside a line.
        int whole = head.Length == InputBuffer.BlockSize && lines.Length > 1 ? lines.Length - 1 : lines.Length;
        return [.. lines.Take(whole).Where(line => RowRoles.CommentMark(Encoding.UTF8.GetBytes(line)) is null)
            .Take(SampleLines)];
    }

    /// <returns>A warning, or null if the file looks like a list.</returns>
    public static string? About(ReadOnlySpan<byte> head, string[] lines) =>
        lines.Length > 0 && Resemblance(head, lines) is (string what, string remedy)
            ? $"each line is taken as one key, though the file looks like {what}. {remedy}, or --format lines if the "
                + "lines are the keys."
            : null;

    private static (string What, string Remedy)? Resemblance(ReadOnlySpan<byte> head, string[] lines)
    {
        bool Most(Func<string, bool> test) => 5 * lines.Count(test) >= 4 * lines.Length;
        int[] words = [.. lines.Select(line => line.Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries).Length)];
        bool several = lines.Length > 1;
        bool aligned = lines.Length > 2 && words[0] > 2 && words.All(count => count == words[0]);
        char delimiter = several ? Delimiters.Guess(head).FirstOrDefault(found => found != '\t') : default;
        return Markup().IsMatch(lines[0]) ? ("XML or HTML", "Use --format text for its words")
            : lines.Any(Sql().IsMatch) ? ("SQL", "Export the table as CSV")
            : Most(line => line is ['{', '\'', .., '}']) ? ("Python's dictionaries", "Write them with json.dumps")
            : several && Most(LogLine().IsMatch) ? ("a log", $"Use {ByColumn} N for one field")
            : words.Sum() > WordsInALineOfProse * lines.Length && !aligned
                ? ("running text", "Use --format text for its words")
            : several && lines[0].All(char.IsAsciiDigit) && lines.Any(HunspellEntry().IsMatch)
                ? ("a Hunspell dictionary", "Use --format hunspell")
            : lines.Any(FormatGuess.CellThenTab().IsMatch) && !Most(Host().IsMatch) ? ("a table", "Use --format tsv")
            : delimiter != default ? ("a table", "Use --format csv")
            : Most(Host().IsMatch) ? ("a hosts file", $"Use {ByColumn} 2 for the names")
            : several && Most(NumberFirst().IsMatch) ? ("numbered or counted words", $"Use {ByColumn} 2 for the words")
            : several && Most(NumberLast().IsMatch) ? ("words with counts", $"Use {ByColumn} 1 for the words")
            : several && Most(Bullet().IsMatch) ? ("a list with bullets", $"Use {ByColumn} 2 for what follows them")
            : several && Most(line => line is ['"', .., '"']) ? ("a column in quotation marks", "Use --format csv")
            : several && Most(Setting().IsMatch) ? ("names with values", "Use --delimiter = or --delimiter :")
            : several && Most(CountAfterColon().IsMatch)
                && lines.DistinctBy(line => line.Split(':')[0]).Count() == lines.Length // Unlike user:1 and user:2.
                ? ("words with counts", "Use --delimiter : for the words")
            : aligned ? ("a table", $"Use {ByColumn} N")
            : !several && lines[0].Count(letter => letter is ',' or ';' or ' ') > 1
                ? ("many keys on one line", "Put each on a line of its own")
            : null;
    }

    [GeneratedRegex(@"\A<(\?xml|!doctype|html|!--)", RegexOptions.IgnoreCase)]
    private static partial Regex Markup();

    [GeneratedRegex(@"\A(CREATE TABLE|INSERT INTO|COPY \S+ .*FROM stdin)")]
    private static partial Regex Sql();

    // It starts with a date or a time, or is in the format of web servers.
    [GeneratedRegex(@"\A(\[?([0-9]{4}[-/][0-9]{2}[-/][0-9]{2}|[A-Z][a-z]{2} +[0-9]+)[T ][0-9]{2}:[0-9:.,Z+\]-]+ +\S|\S+ \S+ \S+ \[)")]
    private static partial Regex LogLine();

    [GeneratedRegex(@"\A[^/\s]+/\w+(\s|\z)")]
    private static partial Regex HunspellEntry();

    [GeneratedRegex(@"\A([0-9]+(\.[0-9]+){3}|[0-9a-f]*:[0-9a-f]*:[0-9a-f:]*)\s+\S")]
    private static partial Regex Host();

    [GeneratedRegex(@"\A[0-9][0-9.,]*[):]?\s+\S")]
    private static partial Regex NumberFirst();

    [GeneratedRegex(@"\s-?[0-9][0-9.,]*([eE][-+]?[0-9]+)?\z")]
    private static partial Regex NumberLast();

    [GeneratedRegex(@"\A[-*•]\s+\S")]
    private static partial Regex Bullet();

    [GeneratedRegex(@"\A[^:]+:[0-9]+\z")]
    private static partial Regex CountAfterColon();

    // user:ada is a common kind of key, so a colon counts only before a space.
    [GeneratedRegex(@"\A[\w.-]+ ?(=(?=[^=])|:(?= ))")]
    private static partial Regex Setting();
}
