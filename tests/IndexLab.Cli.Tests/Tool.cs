using System.Diagnostics;

namespace IndexLab.Cli.Tests;

/// <summary>Runs the built <c>indexlab</c> as a user would.</summary>
internal static class Tool
{
    public static ProcessStartInfo StartInfo(params IEnumerable<string> arguments) =>
        new("dotnet", [Path.Combine(AppContext.BaseDirectory, "indexlab.dll"), .. arguments]);

    public static ChildProcess Run(params IEnumerable<string> arguments) => ChildProcess.Run(StartInfo(arguments));
}
