using System.Diagnostics;

namespace IndexLab.Cli.Tests;

/// <summary>A real Slurm cluster on loopback, started by the repository's script when a test first needs it.</summary>
public sealed class LocalSlurm : IDisposable
{
    private static readonly string Script = Path.Combine(Outside.RepositoryRoot, "scripts", "local-slurm");

    private readonly ScratchFolder folder = new();
    private string? configuration;

    /// <summary>Points a command at this cluster, and at no other that the machine may know.</summary>
    internal ProcessStartInfo Aim(ProcessStartInfo start)
    {
        start.Environment["SLURM_CONF"] = configuration ??= Start();
        return start;
    }

    internal ChildProcess Run(string program, params string[] arguments) =>
        ChildProcess.Run(Aim(new ProcessStartInfo(program, arguments)));

    public void Dispose()
    {
        if (configuration is not null)
        {
            ChildProcess.Run("bash", Script, "stop", folder.Path);
        }

        folder.Dispose();
    }

    private string Start()
    {
        Outside.Program("sbatch");
        var start = new ProcessStartInfo("bash", [Script, "start", folder.Path]);

        // So that a handful of trials already needs more than one array.
        start.Environment["LOCAL_SLURM_MAX_ARRAY_TASKS"] = "2";
        ChildProcess started = ChildProcess.Run(start);
        Assert.SkipWhen(started.Error.Contains("is missing") || started.Error.Contains("does not resolve"), started.Error);
        Assert.True(started.ExitCode == 0, started.Error);
        return started.Output.Trim();
    }
}
