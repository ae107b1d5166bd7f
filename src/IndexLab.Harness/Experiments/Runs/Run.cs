using System.Globalization;
using IndexLab.Harness.Measurement;
using IndexLab.Harness.Results;
using IndexLab.Harness.Trials;

namespace IndexLab.Harness.Experiments;

/// <summary>One plan being carried out in one folder: spec files, then result files, then <c>trials.csv</c>.</summary>
internal sealed class Run
{
    private readonly string folder;
    private readonly RunRecord record;
    private readonly Plan plan;
    private readonly (Configuration Configuration, TrialFile File)[] trials;

    // A finished run whose trial files were tidied away has nothing to redo, and nothing to gather from.
    private readonly bool archived;

    /// <summary>Takes over from any earlier run in the folder. It writes nothing yet.</summary>
    /// <exception cref="IndexLabException">The earlier run is of something else.</exception>
    public Run(string folder, Plan plan, RunRecord record, bool resume)
    {
        (this.folder, this.plan, this.record) = (folder, plan, record);
        trials =
        [
            .. plan.Trials.Select((trial, number) => (trial.Configuration, new TrialFile(
                trial.Spec,
                Path.Combine(TrialFolder, (number + 1).ToString("D6", CultureInfo.InvariantCulture) + ".json")))),
        ];
        if (resume && Earlier(folder, record) is RunRecord earlier)
        {
            this.record = record with { Started = earlier.Started };
            archived = earlier.Finished is not null && !Directory.Exists(TrialFolder)
                && File.Exists(Path.Combine(folder, TrialsFile.Name));
        }

        Missing = archived ? [] : [.. trials.Where(trial => !resume || trial.File.ReadResult() is null)];
    }

    /// <summary>The trials that are still to run, in their order.</summary>
    public IReadOnlyList<(Configuration Configuration, TrialFile File)> Missing { get; }

    private string TrialFolder => Path.GetFullPath(Path.Combine(folder, RunFolder.Trials));

    /// <summary>The run in a folder that <paramref name="now"/> continues; null if there is none.</summary>
    /// <exception cref="IndexLabException">The run there is of something else.</exception>
    public static RunRecord? Earlier(string folder, RunRecord now)
    {
        RunRecord? earlier = RunFolder.HoldsRun(folder) ? RunFile.Read(folder) : null;
        return earlier is not null && RunDescription.Difference(earlier, now) is string difference
            ? throw new IndexLabException(
                $"Cannot resume '{folder}': {difference}. It was started with: {earlier.Command}")
            : earlier;
    }

    public void Begin()
    {
        if (!archived)
        {
            Directory.CreateDirectory(folder);
            RunFile.Write(folder, record);
            Gather();
        }
    }

    /// <summary>Runs the missing trials. However it ends, the finished ones are in <c>trials.csv</c>.</summary>
    public void Execute(ITrialExecutor executor, Action<Configuration, TrialFile> finished, CancellationToken stop)
    {
        if (Missing.Count == 0)
        {
            return;
        }

        Dictionary<string, Configuration> configurations =
            Missing.ToDictionary(trial => trial.File.SpecPath, trial => trial.Configuration);
        try
        {
            Directory.CreateDirectory(TrialFolder);
            foreach ((_, TrialFile file) in Missing)
            {
                File.Delete(file.ResultPath);
                file.WriteSpec();
            }

            foreach (TrialFile file in executor.Run([.. Missing.Select(trial => trial.File)], stop))
            {
                finished(configurations[file.SpecPath], file);
            }
        }
        finally
        {
            Gather();
        }

        RemoveSpecs();
    }

    private void Gather()
    {
        var results = trials.Select(
            trial => (trial.Configuration, trial.File.Spec.Repeat, Result: trial.File.ReadResult())).ToList();
        RunRecord described =
            RunDescription.WithResults(record, [.. results.Select(trial => (trial.Configuration, trial.Result))]);
        TrialsFile.Write(folder, [.. results.SelectMany(trial => Rows(trial.Configuration, trial.Repeat, trial.Result))]);
        RunFile.Write(folder, described);
    }

    private IEnumerable<TrialRow> Rows(Configuration configuration, int repeat, TrialResult? result) =>
        (result?.Outcome.Phases ?? []).Select(phase => new TrialRow
        {
            Experiment = plan.Experiment.Name,
            Engine = configuration.Spec.Engine,
            Dataset = configuration.Dataset,
            Repeat = repeat,
            Phase = phase.Phase,
            Parameters = configuration.Cells(),
            Status = phase.Status,
            Note = phase.Note,
            Host = result!.Machine?.Host ?? "",
            Hardware = result.Machine is null ? "" : Machine.Hardware(result.Machine),
            Metrics = phase.Metrics,
        });

    // Specs, and an executor's scripts and logs, name paths of this machine and have no further use.
    private void RemoveSpecs()
    {
        foreach (FileSystemInfo entry in new DirectoryInfo(TrialFolder).GetFileSystemInfos())
        {
            if (entry is DirectoryInfo logs)
            {
                logs.Delete(recursive: true);
            }
            else if (!entry.Name.EndsWith(TrialFile.ResultSuffix, StringComparison.Ordinal))
            {
                entry.Delete();
            }
        }
    }
}
