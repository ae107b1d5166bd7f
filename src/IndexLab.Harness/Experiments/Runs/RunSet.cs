using IndexLab.Harness.Results;
using IndexLab.Harness.Trials;

namespace IndexLab.Harness.Experiments;

/// <summary>All the runs of one command: a single experiment's, or one in a subfolder for each part of a suite.</summary>
internal sealed class RunSet
{
    private readonly string folder;
    private readonly Experiment experiment;
    private readonly (Plan Plan, RunRecord Record)[] parts;
    private readonly RunRecord? suite;

    /// <summary>Reads the datasets, and writes nothing.</summary>
    public RunSet(
        string folder,
        Experiment experiment,
        IReadOnlyList<Plan> plans,
        string command,
        DatasetResolver resolver,
        EngineCatalog catalog)
    {
        (this.folder, this.experiment) = (folder, experiment);
        parts = [.. plans.Select(plan => (plan, RunDescription.OfPlan(plan, command, resolver)))];
        suite = experiment.Parts.Count == 0
            ? null
            : RunDescription.Start(experiment.Name, plans[0].Seed, command, Planner.ReadPresentation(experiment, catalog)) with
            {
                Parts = [.. experiment.Parts.Select(part => part.Name)],
            };
    }

    /// <summary>What is known to be amiss before any trial has run.</summary>
    public IEnumerable<string> Warnings => parts.SelectMany(part => part.Record.Warnings).Distinct();

    /// <summary>The trials that <see cref="Execute"/> would run, with the name of the experiment that each is from.</summary>
    public IEnumerable<(string Experiment, Configuration Configuration, TrialSpec Spec)> Preview(EarlierRun earlier) =>
        parts.Zip(Runs(earlier)).SelectMany(part =>
            part.Second.Missing.Select(trial => (part.First.Plan.Experiment.Name, trial.Configuration, trial.File.Spec)));

    /// <exception cref="OperationCanceledException">Stopped. The finished trials are kept.</exception>
    public void Execute(EarlierRun earlier, ITrialExecutor executor, IRunProgress progress, CancellationToken stop)
    {
        using var claim = RunFolder.Claim(folder, experiment, earlier);
        Run[] runs = Runs(earlier);
        RunRecord? whole = suite is null ? null : suite with { Started = (Run.Earlier(folder, suite) ?? suite).Started };
        if (whole is not null)
        {
            RunFile.Write(folder, whole);
        }

        Array.ForEach(runs, run => run.Begin());
        progress.Show(
            runs.Sum(run => run.Missing.Count),
            finished => Array.ForEach(runs, run => run.Execute(executor, finished, stop)));
        if (whole is not null)
        {
            RunFile.Write(folder, whole with { Finished = DateTimeOffset.UtcNow });
        }
    }

    private Run[] Runs(EarlierRun earlier) =>
    [
        .. parts.Select(part => new Run(
            suite is null ? folder : Path.Combine(folder, part.Plan.Experiment.Name),
            part.Plan,
            part.Record,
            resume: earlier == EarlierRun.Resume)),
    ];
}

/// <summary>Tells the user how far a run has come.</summary>
internal interface IRunProgress
{
    /// <param name="trials">How many are to run.</param>
    /// <param name="work">Runs them, and calls its argument as each one finishes.</param>
    void Show(int trials, Action<Action<Configuration, TrialFile>> work);
}
