using System.CommandLine;
using IndexLab.Harness;
using IndexLab.Harness.Experiments;

namespace IndexLab.Cli;

/// <summary>The options of <c>experiment</c> that go with <c>--executor slurm</c>.</summary>
internal static class SlurmOptions
{
    private static readonly Option<string[]> Sbatch = new("--sbatch")
    {
        Description = "With --executor slurm: pass one option to sbatch, as in --sbatch=--partition=short. May be repeated.",
        HelpName = "OPTION",
    };

    private static readonly Option<int?> MaxRunning = new("--max-running")
    {
        Description = "With --executor slurm: the most trials of a job array that run at once.",
        HelpName = "N",
    };

    public static void AddTo(Command command)
    {
        command.Options.Add(Sbatch);
        command.Options.Add(MaxRunning);
    }

    public static bool AreGiven(ParseResult arguments) =>
        arguments.GetValue(Sbatch) is [_, ..] || arguments.GetValue(MaxRunning) is not null;

    /// <exception cref="IndexLabException">An option is not valid, or Slurm cannot be reached.</exception>
    public static ITrialExecutor Create(ParseResult arguments, string? scratch) => new SlurmExecutor(
        new SlurmSettings
        {
            SbatchOptions = arguments.GetValue(Sbatch) ?? [],
            Scratch = scratch is null ? null : Path.GetFullPath(scratch),
            MaxRunning = arguments.GetValue(MaxRunning) is < 1 and int few
                ? throw new IndexLabException($"--max-running: {few} is not 1 or more.")
                : arguments.GetValue(MaxRunning),
        },
        message => Console.Error.WriteLine(Printable.Escape(message)));
}
