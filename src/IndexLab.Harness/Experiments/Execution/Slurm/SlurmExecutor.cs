using System.Diagnostics;
using IndexLab.Harness.Trials;

namespace IndexLab.Harness.Experiments;

/// <summary>Runs each group of trials as a task of a job array, and submits again those that end without a result.</summary>
/// <param name="settings">How to submit.</param>
/// <param name="tell">Takes a line for the user.</param>
internal sealed class SlurmExecutor(SlurmSettings settings, Action<string> tell) : ITrialExecutor
{
    private const int Attempts = 3;

    private static readonly TimeSpan ShortestPause = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan LongestPause = TimeSpan.FromSeconds(15);

    /// <summary>A shared file system may show a result some time after its task has left the queue.</summary>
    private static readonly TimeSpan ResultGrace = TimeSpan.FromSeconds(3);

    /// <summary>Controllers get restarted, and the jobs carry on meanwhile.</summary>
    private static readonly TimeSpan ControllerPatience = TimeSpan.FromMinutes(10);

    private static readonly string[] OrdinaryWaits = ["None", "Resources", "Priority", "JobArrayTaskLimit", "Prolog"];

    private readonly int arraySize = SlurmClient.MaxArraySize();
    private readonly HashSet<string> toldWaits = [.. OrdinaryWaits];

    public IEnumerable<TrialFile> Run(IReadOnlyList<TrialFile[]> groups, CancellationToken stop)
    {
        HashSet<TrialFile[]> missing = [.. groups];
        List<JobArray> arrays = [];
        for (int attempt = 1; attempt <= Attempts && missing.Count > 0; attempt++)
        {
            arrays.Clear();
            bool ended = false;
            try
            {
                foreach (TrialFile[][] chunk in groups.Where(missing.Contains).Chunk(arraySize))
                {
                    stop.ThrowIfCancellationRequested();
                    arrays.Add(new JobArray(chunk, settings));
                    int trials = chunk.Sum(group => group.Length);
                    string what = (attempt == 1 ? "" : "lost ") + (trials == 1 ? "trial" : "trials");
                    tell($"Submitted {trials} {what} as Slurm job {arrays[^1].Job.Id}.");
                }

                foreach (TrialFile finished in Watch([.. arrays.Select(array => array.Job)], missing, stop))
                {
                    yield return finished;
                }

                ended = true;
            }
            finally
            {
                if (!ended)
                {
                    arrays.ForEach(array => Cancel(array.Job));
                }
            }
        }

        foreach (JobArray array in arrays)
        {
            foreach ((int task, TrialFile lost) in array.Groups.Index().Where(task => missing.Contains(task.Item))
                .SelectMany(task => task.Item, (task, trial) => (task.Index, trial)))
            {
                lost.Fail($"Its Slurm task ended without a result {Attempts} times. {array.LastWords(task)}");
                yield return lost;
            }
        }
    }

    /// <summary>Yields trials as their results appear, until none is missing or the jobs have left the queue.</summary>
    private IEnumerable<TrialFile> Watch(IReadOnlyList<SlurmJob> jobs, HashSet<TrialFile[]> missing, CancellationToken stop)
    {
        var clock = Stopwatch.StartNew();
        TimeSpan lastAnswer = TimeSpan.Zero;
        for (bool queued = true; queued && missing.Count > 0;)
        {
            // The longer the run, the less often the controller is asked.
            Pause(TimeSpan.FromTicks(Math.Clamp(clock.Elapsed.Ticks / 20, ShortestPause.Ticks, LongestPause.Ticks)), stop);
            try
            {
                queued = AnyQueued(jobs);
                lastAnswer = clock.Elapsed;
            }
            catch (IndexLabException error) when (clock.Elapsed - lastAnswer < ControllerPatience)
            {
                TellOnce(error.Message, $"{error.Message} Trying again.");
            }

            if (!queued && !missing.All(IsDone))
            {
                Pause(ResultGrace, stop);
            }

            foreach (TrialFile[] group in missing.Where(IsDone).ToList())
            {
                missing.Remove(group);
                foreach (TrialFile finished in group)
                {
                    yield return finished;
                }
            }
        }
    }

    private static bool IsDone(TrialFile[] group) => group.All(trial => trial.ReadResult() is not null);

    private static void Pause(TimeSpan time, CancellationToken stop)
    {
        stop.WaitHandle.WaitOne(time);
        stop.ThrowIfCancellationRequested();
    }

    private bool AnyQueued(IReadOnlyList<SlurmJob> jobs)
    {
        List<string> reasons = SlurmClient.Queued(jobs);
        reasons.ForEach(reason => TellOnce(reason, $"Slurm gives this reason for a task's state: {reason}."));
        return reasons.Count > 0;
    }

    private void TellOnce(string subject, string message)
    {
        if (toldWaits.Add(subject))
        {
            tell(message);
        }
    }

    private void Cancel(SlurmJob job)
    {
        try
        {
            SlurmClient.Cancel(job);
            tell($"Cancelled Slurm job {job.Id}.");
        }
        catch (IndexLabException error)
        {
            tell($"Slurm job {job.Id} may still be running. {error.Message}");
        }
    }
}
