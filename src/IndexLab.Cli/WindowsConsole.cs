using System.Text;

namespace IndexLab.Cli;

/// <summary>Keeps text out of Windows's code pages, which lack characters such as × and ≈.</summary>
internal static class WindowsConsole
{
    /// <summary>Writes UTF-16 to a console, and UTF-8 to a pipe or a file.</summary>
    public static void UseUnicode()
    {
        if (!OperatingSystem.IsWindows())
        {
            return;
        }

        // Any other encoding would change the console's code page, which outlasts the process.
        Console.OutputEncoding = Encoding.Unicode;
        if (Console.IsOutputRedirected)
        {
            Console.SetOut(Utf8Writer(Console.OpenStandardOutput()));
        }

        if (Console.IsErrorRedirected)
        {
            Console.SetError(Utf8Writer(Console.OpenStandardError()));
        }
    }

    private static StreamWriter Utf8Writer(Stream stream) =>
        new(stream, new UTF8Encoding(encoderShouldEmitUTF8Identifier: false)) { AutoFlush = true };
}
