using IndexLab.Harness.Measurement;
using IndexLab.Harness.Results;
using IndexLab.Harness.Trials;

namespace IndexLab.Harness.Experiments;

/// <summary>Runs trials on this machine, one at a time.</summary>
/// <param name="scratchParent">Where indexes are built; null for the system's temporary folder.</param>
internal sealed class LocalExecutor(string? scratchParent) : ITrialExecutor
{
    public IEnumerable<TrialFile> Run(IReadOnlyList<TrialFile> trials, CancellationToken stop)
    {
        using var scratch = new ScratchSpace(scratchParent);
        MachineRecord machine = Machine.Describe(scratch.Folder);
        string[] inputs =
        [
            .. trials.Select(
                trial => Path.Combine(scratch.Folder, TrialKind.Find(trial.Spec.Kind).InputName(trial.Spec))),
        ];
        Dictionary<string, int> usesLeft = inputs.CountBy(input => input).ToDictionary();
        foreach ((TrialFile trial, string input) in trials.Zip(inputs))
        {
            stop.ThrowIfCancellationRequested();
            TrialOutcome outcome = trial.Spec.Unsupported is string reason
                ? trial.Spec.Unmeasured(TrialStatus.Unsupported, reason)
                : Prepare(trial.Spec, input, stop) ?? Measure(trial.Spec, input, scratch.Folder, stop);
            trial.WriteResult(new TrialResult(WithoutPath(outcome, scratch.Folder), machine));
            if (--usesLeft[input] == 0 && Directory.Exists(input))
            {
                Directory.Delete(input, recursive: true);
            }

            yield return trial;
        }
    }

    /// <returns>Null if the input is ready, otherwise the trial's failure.</returns>
    private static TrialOutcome? Prepare(TrialSpec spec, string input, CancellationToken stop)
    {
        if (Directory.Exists(input))
        {
            return null;
        }

        try
        {
            TrialKind.Find(spec.Kind).Prepare(spec, Directory.CreateDirectory(input).FullName, stop);
            return null;
        }
        catch (Exception error) when (error is IndexLabException or IOException or OutOfMemoryException)
        {
            Directory.Delete(input, recursive: true);
            return TrialProcess.Failure(spec, $"Could not prepare the operations: {error.Message}");
        }
        finally
        {
            // Hand the keys' memory back before the trial needs it.
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        }
    }

    private static TrialOutcome Measure(TrialSpec spec, string input, string scratch, CancellationToken stop)
    {
        using var own = new ScratchSpace(scratch);
        return WithoutPath(TrialProcess.Supervise(spec, input, own.Folder, stop), own.Folder);
    }

    // Results get published, and a scratch path means nothing once the run is over.
    private static TrialOutcome WithoutPath(TrialOutcome outcome, string folder)
    {
        string Strip(string text) => text.Replace(folder + Path.DirectorySeparatorChar, "");
        return outcome with
        {
            Phases = [.. outcome.Phases.Select(phase => phase with { Note = Strip(phase.Note) })],
            Warnings = [.. outcome.Warnings.Select(Strip)],
        };
    }
}
