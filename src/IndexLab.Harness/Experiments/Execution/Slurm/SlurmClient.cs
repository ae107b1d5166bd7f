using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;

namespace IndexLab.Harness.Experiments;

/// <summary>A submitted job array. <c>Cluster</c> is set where sbatch chose among several.</summary>
internal sealed record SlurmJob(string Id, string? Cluster);

/// <summary>Runs Slurm's commands. No shell is involved, so every argument arrives as it was given.</summary>
internal static class SlurmClient
{
    private const int DefaultMaxArraySize = 1001;

    /// <summary>The most tasks that the cluster takes in one array.</summary>
    public static int MaxArraySize() => Run("scontrol", ["show", "config"])
        .Select(line => line.Split('=', StringSplitOptions.TrimEntries))
        .FirstOrDefault(setting => setting is ["MaxArraySize", _]) switch
    {
        [_, "0"] => throw new IndexLabException("This cluster does not allow job arrays (its MaxArraySize is 0)."),
        [_, string size] => int.Parse(size, CultureInfo.InvariantCulture),
        _ => DefaultMaxArraySize,
    };

    public static SlurmJob Submit(IEnumerable<string> arguments) =>
        Run("sbatch", ["--parsable", .. arguments]).Select(line => line.Split(';'))
            .LastOrDefault(fields => fields[0].Length > 0 && fields[0].All(char.IsAsciiDigit)) is string[] job
            ? new SlurmJob(job[0], job.ElementAtOrDefault(1))
            : throw new IndexLabException("sbatch submitted no job. Check the options given with --sbatch.");

    /// <summary>For each of the jobs' tasks that is still in the queue, why it is waiting: <c>None</c> if it runs.</summary>
    public static List<string> Queued(IReadOnlyList<SlurmJob> jobs) =>
    [
        // Asking by job number is an error once Slurm has forgotten the job, so all of the user's are listed.
        .. jobs.GroupBy(job => job.Cluster).SelectMany(cluster =>
            Run("squeue", [.. On(cluster.Key), "--me", "--all", "--noheader", "--format=%F %r"])
                .Select(line => line.Split(' ', 2))
                .Where(fields => fields.Length == 2 && cluster.Any(job => job.Id == fields[0]))
                .Select(fields => fields[1])),
    ];

    public static void Cancel(SlurmJob job) => Run("scancel", [.. On(job.Cluster), job.Id]);

    private static string[] On(string? cluster) => cluster is null ? [] : [$"--clusters={cluster}"];

    private static string[] Run(string program, IEnumerable<string> arguments)
    {
        var start = new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true };

        // A user's own filters for these commands would hide our jobs from them.
        foreach (string name in start.Environment.Keys.Where(IsFilter).ToList())
        {
            start.Environment.Remove(name);
        }

        try
        {
            using Process process = Process.Start(start)!;
            Task<string> complaint = process.StandardError.ReadToEndAsync();
            string output = process.StandardOutput.ReadToEnd();
            process.WaitForExit();
            return process.ExitCode == 0
                ? Lines(output)
                : throw new IndexLabException($"{program} failed: {string.Join(' ', Lines(complaint.Result + output))}");
        }
        catch (Win32Exception error)
        {
            throw new IndexLabException(
                $"--executor slurm needs Slurm's '{program}', which is not on the PATH. Run it on a node that can submit jobs.",
                error);
        }
    }

    private static bool IsFilter(string variable) =>
        variable.StartsWith("SQUEUE_", StringComparison.Ordinal) || variable.StartsWith("SCANCEL_", StringComparison.Ordinal);

    private static string[] Lines(string text) =>
        text.Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
}
