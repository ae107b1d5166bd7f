using IndexLab.Harness.Trials;

namespace IndexLab.Harness.Experiments;

/// <summary>Runs trials somewhere.</summary>
internal interface ITrialExecutor
{
    /// <summary>Yields each trial once its result file exists.</summary>
    /// <exception cref="OperationCanceledException">Stopped. Nothing is left running, and no scratch is left.</exception>
    IEnumerable<TrialFile> Run(IReadOnlyList<TrialFile> trials, CancellationToken stop);
}
