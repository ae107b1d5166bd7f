using System.Collections.ObjectModel;
using IndexLab.Harness.Results;

namespace IndexLab.Harness.Experiments;

/// <summary>The content of a result file: what a trial found, and where it ran.</summary>
internal sealed record TrialResult(TrialOutcome Outcome, MachineRecord? Machine)
{
    public int Version { get; init; } = TrialJson.FormatVersion;
}

/// <summary>What a trial found: a result for each of its phases.</summary>
internal sealed record TrialOutcome(IReadOnlyList<PhaseResult> Phases)
{
    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>The engine's settings as they took effect, where it reports them.</summary>
    public IReadOnlyDictionary<string, string> Settings { get; init; } = ReadOnlyDictionary<string, string>.Empty;

    /// <summary>The same status and note for every phase, with no figures.</summary>
    public static TrialOutcome All(TrialSpec spec, TrialStatus status, string note) =>
        new([.. spec.Phases.Select(phase => PhaseResult.Unmeasured(phase, status, note))]);
}

/// <summary>One phase, with its figures by column name.</summary>
internal sealed record PhaseResult(string Phase, TrialStatus Status, string Note, IReadOnlyDictionary<string, double> Metrics)
{
    public static PhaseResult Unmeasured(string phase, TrialStatus status, string note) =>
        new(phase, status, note, ReadOnlyDictionary<string, double>.Empty);
}
