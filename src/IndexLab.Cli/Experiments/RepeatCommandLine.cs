using System.CommandLine;
using System.CommandLine.Parsing;

namespace IndexLab.Cli;

/// <summary>Words the command that repeats a run. Results get published, so it names no local folder.</summary>
internal static class RepeatCommandLine
{
    private static readonly string[] LeftOutWithValue = ["--out", "--scratch"];
    private static readonly string[] LeftOut = ["--resume", "--overwrite"];

    public static string Of(ParseResult arguments)
    {
        List<string> words = ["indexlab"];
        string previous = "";
        foreach (Token token in arguments.Tokens)
        {
            if (!LeftOut.Contains(token.Value)
                && !LeftOutWithValue.Contains(token.Value) && !LeftOutWithValue.Contains(previous))
            {
                words.Add(Quote(File.Exists(token.Value) ? Shorten(token.Value) : ShortenEach(token.Value)));
            }

            previous = token.Value;
        }

        return string.Join(' ', words);
    }

    public static string Quote(string word) =>
        word != "" && word.All(letter => char.IsAsciiLetterOrDigit(letter) || "-_=,.:/+@%".Contains(letter))
            ? word
            : "'" + word.Replace("'", @"'\''") + "'";

    private static string ShortenEach(string list) => string.Join(',', list.Split(',').Select(item =>
        !File.Exists(item) && item.Split('=', 2) is [string name, string value]
            ? $"{name}={Shorten(value)}"
            : Shorten(item)));

    private static string Shorten(string path) =>
        Path.IsPathRooted(path) || path.StartsWith("..", StringComparison.Ordinal) ? Path.GetFileName(path) : path;
}
