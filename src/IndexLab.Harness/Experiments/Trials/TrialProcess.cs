using System.Diagnostics;
using System.Text.Json;
using IndexLab.Harness.Results;

namespace IndexLab.Harness.Experiments;

/// <summary>Both ends of the process that a trial runs in, where a crash or a hang can harm no other trial.</summary>
internal static class TrialProcess
{
    /// <summary>The hidden command of the child, which takes the spec, the input folder and the scratch folder.</summary>
    public const string CommandName = "measure";

    private const string OutcomeFile = "outcome.json";
    private const int LongestNote = 400;

    // Ctrl-C reaches the child too, and may end it just before this process hears of it.
    private static readonly TimeSpan SignalGrace = TimeSpan.FromMilliseconds(200);

    /// <summary>The parent's end: starts the child and waits for it.</summary>
    public static TrialOutcome Supervise(TrialFile trial, string input, string scratch, CancellationToken stop)
    {
        ProcessStartInfo start = ToolProcess.StartInfo(CommandName, trial.SpecPath, input, scratch);
        start.RedirectStandardInput = start.RedirectStandardOutput = start.RedirectStandardError = true;
        using Process child = Process.Start(start)!;
        string? complaint = null;
        child.ErrorDataReceived += (_, line) => complaint ??= string.IsNullOrWhiteSpace(line.Data) ? null : line.Data;
        child.BeginErrorReadLine();
        child.BeginOutputReadLine();
        child.StandardInput.Close();

        using var patience = CancellationTokenSource.CreateLinkedTokenSource(stop);
        patience.CancelAfter(TimeSpan.FromSeconds(trial.Spec.TimeoutSeconds));
        using (patience.Token.Register(() => child.Kill(entireProcessTree: true)))
        {
            child.WaitForExit();
        }

        bool timedOut = patience.IsCancellationRequested;
        TrialOutcome? outcome = child.ExitCode == 0 ? ReadOutcome(scratch) : null;
        if (outcome is null || outcome.Phases.Any(phase => phase.Status == TrialStatus.Failed))
        {
            stop.WaitHandle.WaitOne(SignalGrace);
            stop.ThrowIfCancellationRequested();
        }

        return outcome ?? Failure(trial.Spec, timedOut
            ? $"Stopped at the time-out of {trial.Spec.TimeoutSeconds} s. --time-out allows more."
            : $"The trial's process ended with status {child.ExitCode}. {complaint}".TrimEnd());
    }

    /// <summary>The child's end.</summary>
    public static void Measure(string specPath, string input, string scratch, Func<TrialSpec, EngineDescriptor> findEngine)
    {
        TrialSpec spec = TrialFile.Open(specPath).Spec;
        TrialOutcome outcome;
        try
        {
            EngineDescriptor engine = findEngine(spec);
            string folder = Directory.CreateDirectory(Path.Combine(scratch, "index")).FullName;
            outcome = engine.UnavailableReason is string reason
                ? TrialOutcome.All(spec, TrialStatus.Unsupported, reason)
                : TrialKind.Find(spec.Kind).Run(spec, new(engine, engine.Configure(spec.Settings), folder, input));
        }
        catch (IndexLimitException error)
        {
            outcome = TrialOutcome.All(spec, TrialStatus.Unsupported, error.Message);
        }
        catch (Exception error)
        {
            outcome = Failure(spec, error is IndexLabException ? error.Message : $"{error.GetType().Name}: {error.Message}");
        }

        File.WriteAllBytes(Path.Combine(scratch, OutcomeFile), JsonSerializer.SerializeToUtf8Bytes(outcome, TrialJson.Options));
    }

    public static TrialOutcome Failure(TrialSpec spec, string note) =>
        TrialOutcome.All(spec, TrialStatus.Failed, note.Length > LongestNote ? note[..LongestNote] + "…" : note);

    private static TrialOutcome? ReadOutcome(string scratch)
    {
        string path = Path.Combine(scratch, OutcomeFile);
        return File.Exists(path) ? TrialJson.Read<TrialOutcome>(path) : null;
    }
}
