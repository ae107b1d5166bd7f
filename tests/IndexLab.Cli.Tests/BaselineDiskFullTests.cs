using System.Diagnostics;

namespace IndexLab.Cli.Tests;

/// <summary>SQLite and LMDB cannot run on the simulated disk, so a limit on file size stands in for a full one.</summary>
public sealed class BaselineDiskFullTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("sqlite")]
    [InlineData("sqlite:journal=rollback")]
    [InlineData("lmdb")]
    public void A_load_that_runs_out_of_room_gives_one_message_and_keeps_the_last_commit(string engine)
    {
        string index = folder.File("index"), keys = folder.File("keys.txt");
        File.WriteAllLines(keys, Enumerable.Range(0, 10_000).Select(number => $"{number:D200}"));
        Assert.Equal(0, Tool.Run("index", "put", index, "kept", "yes", "--engine", engine).ExitCode);

        ProcessStartInfo load = Tool.StartInfo("index", "load", index, "--engine", engine, "--from", keys);
        var limited = new ProcessStartInfo(
            Outside.Program("bash"),
            ["-c", "trap '' XFSZ; ulimit -f 1000; exec \"$@\"", "bash", load.FileName, .. load.ArgumentList]);

        // The runtime would otherwise map its own code through a file that is past the limit.
        limited.Environment["DOTNET_EnableWriteXorExecute"] = "0";
        ChildProcess run = ChildProcess.Run(limited);
        Assert.Equal(2, run.ExitCode);
        Assert.Contains(index, Assert.Single(run.Error.TrimEnd().Split('\n')));
        Assert.Equal(0, Tool.Run("index", "check", index).ExitCode);
        Assert.Equal("+4,3:kept->yes\n\n", Tool.Run("index", "dump", index).Output);
    }
}
