using System.Diagnostics;
using IndexLab.Harness.Experiments;
using IndexLab.Harness.Results;

namespace IndexLab.Cli.Tests;

public sealed class SlurmTests(LocalSlurm slurm) : IClassFixture<LocalSlurm>, IDisposable
{
    private static readonly string[] CountsAndSizes =
    [
        Columns.Ops, Columns.Keys, Columns.PayloadBytes, Columns.FileBytes,
        Columns.Blocks, Columns.BlockReads, Columns.BlockWrites, Columns.Syncs,
    ];

    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void A_cluster_run_gives_the_same_counts_and_sizes_as_a_local_one_whatever_its_paths_hold()
    {
        const string Awkward = "it's $(touch pwned) `touch pwned`; 100%j \"x\"";
        string keys = folder.File(Awkward + ".txt");
        File.WriteAllLines(keys, Enumerable.Range(0, 2_000).Select(i => $"key {i * 7919}"));
        string[] arguments = [.. Experiment("btrie,append-hash,sqlite"), "--dataset", keys];
        string onCluster = folder.File(Awkward), scratch = folder.File(Awkward + " scratch");

        AssertDone(ChildProcess.Run(slurm.Aim(Tool.StartInfo(
            [.. arguments, "--executor", "slurm", "--out", onCluster, "--scratch", scratch, "--sbatch=--comment=" + Awkward]))));
        AssertDone(Tool.Run([.. arguments, "--out", folder.File("local")]));

        Assert.Equal(6, Figures(onCluster).Length);
        Assert.Equal(Figures(folder.File("local")), Figures(onCluster));
        Assert.All(TrialsFile.Read(onCluster), row => Assert.NotEmpty(row.Host));
        Assert.Equal(Listing(folder.File("local")), Listing(onCluster));
        Assert.Empty(Directory.GetFileSystemEntries(scratch));
        Assert.Empty(Directory.GetFiles(folder.Path, "pwned", SearchOption.AllDirectories));
        string jobs = slurm.Run("scontrol", "show", "job").Output;
        Assert.Contains("Comment=" + Awkward, jobs);
        Assert.Contains("OverSubscribe=NO", jobs);
    }

    [Fact]
    public void A_lost_task_is_submitted_again_and_one_that_is_always_lost_becomes_a_failed_row()
    {
        using Process run = StartHeld("btrie,append-hash");
        string first = NextJob(run, "2 trials");
        slurm.Run("scancel", first);
        string second = NextJob(run, "2 lost trials");
        slurm.Run("scancel", second + "_1");
        slurm.Run("scontrol", "release", second + "_0");
        slurm.Run("scancel", NextJob(run, "1 lost trial"));
        run.StandardError.ReadToEnd();
        run.WaitForExit();

        Assert.Equal(ExitStatus.Negative, run.ExitCode);
        ILookup<TrialStatus, TrialRow> rows = TrialsFile.Read(folder.File("out")).ToLookup(row => row.Status);
        Assert.Equal((2, 2), (rows[TrialStatus.Ok].Count(), rows[TrialStatus.Failed].Count()));
        Assert.All(rows[TrialStatus.Failed], row => Assert.Contains("without a result 3 times", row.Note));
    }

    [Fact]
    public void An_interrupted_run_cancels_its_jobs_and_can_be_resumed()
    {
        using Process run = StartHeld("btrie");
        NextJob(run, "1 trial");

        // The tool treats SIGTERM as Ctrl-C, and a test runner in the background may have SIGINT ignored.
        ChildProcess.Run("bash", "-c", $"kill -TERM {run.Id}");
        Assert.Contains("Cancelled Slurm job", run.StandardError.ReadToEnd());
        run.WaitForExit();
        Assert.Equal(ExitStatus.Interrupted, run.ExitCode);
        Assert.Equal("", slurm.Run("squeue", "--noheader", "--states=pending").Output);

        AssertDone(Tool.Run([.. Experiment("btrie"), "--out", folder.File("out"), "--resume"]));
        Assert.Equal(2, Figures(folder.File("out")).Length);
    }

    [Fact]
    public void What_sbatch_refuses_is_passed_on_in_its_words()
    {
        ChildProcess run = ChildProcess.Run(slurm.Aim(Tool.StartInfo(
            [.. Experiment("btrie"), "--executor", "slurm", "--out", folder.File("out"), "--sbatch=--partition=nowhere"])));
        Assert.Equal(ExitStatus.Refused, run.ExitCode);
        Assert.Contains("invalid partition", run.Error);
    }

    [Theory]
    [InlineData("other-script.sh", "not one sbatch option")]
    [InlineData("--time 10", "not one sbatch option")]
    [InlineData("--array=0-9", "cannot be passed on")]
    [InlineData("-o/dev/null", "cannot be passed on")]
    public void An_option_that_would_break_the_array_is_refused(string option, string cause) =>
        Assert.Contains(cause, Assert.Throws<IndexLabException>(() => new SlurmSettings { SbatchOptions = [option] }).Message);

    private static void AssertDone(ChildProcess run) => Assert.True(run.ExitCode == ExitStatus.Done, run.Error);

    private static string[] Figures(string run) =>
    [
        .. TrialsFile.Read(run).Select(row => $"{row.Engine} {row.Phase} {row.Status} "
            + string.Join(' ', CountsAndSizes.Select(column => row.Metrics.GetValueOrDefault(column, -1)))),
    ];

    private static string[] Listing(string run) =>
        [.. Directory.GetFiles(run, "*", SearchOption.AllDirectories).Select(file => Path.GetRelativePath(run, file)).Order()];

    private static string NextJob(Process run, string what)
    {
        string? line;
        do
        {
            line = run.StandardError.ReadLine();
        }
        while (line is not null && !line.StartsWith("Submitted", StringComparison.Ordinal));

        Assert.StartsWith($"Submitted {what} as", line);
        return line!.Split(' ')[^1].TrimEnd('.');
    }

    private string[] Experiment(string engines)
    {
        File.WriteAllText(folder.File("small.toml"), """
            question = "How large?"
            engines = ["btrie"]
            datasets = ["random"]
            phases = ["build", "search"]
            repeat = 1
            """);
        return ["experiment", folder.File("small.toml"), "--engine", engines, "--limit", "2000"];
    }

    /// <summary>Held tasks stay in the queue until the test decides their fate.</summary>
    private Process StartHeld(string engines)
    {
        ProcessStartInfo start = slurm.Aim(Tool.StartInfo(
            [.. Experiment(engines), "--executor", "slurm", "--out", folder.File("out"), "--sbatch=--hold"]));
        start.RedirectStandardOutput = start.RedirectStandardError = true;
        Process run = Process.Start(start)!;
        run.BeginOutputReadLine();
        return run;
    }
}
