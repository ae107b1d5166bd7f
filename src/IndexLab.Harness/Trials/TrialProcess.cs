using System.Diagnostics;
using IndexLab.Harness.Results;

namespace IndexLab.Harness.Trials;

/// <summary>Both ends of the process that a trial runs in, where a crash or a hang can harm no other trial.</summary>
internal static class TrialProcess
{
    /// <summary>The hidden command of the child, which takes the input folder and the scratch folder.</summary>
    public const string CommandName = "measure";

    private const string SpecFile = "spec";
    private const string OutcomeFile = "outcome";
    private const int LongestNote = 400;

    // Ctrl-C reaches the child too, and may end it just before this process hears of it.
    private static readonly TimeSpan SignalGrace = TimeSpan.FromMilliseconds(200);

    /// <summary>The parent's end: starts the child and waits for it.</summary>
    public static TrialOutcome Supervise(TrialSpec spec, string input, string scratch, CancellationToken stop)
    {
        TrialMessage.Write(Path.Combine(scratch, SpecFile), spec);
        ProcessStartInfo start = ToolProcess.StartInfo(CommandName, input, scratch);
        start.RedirectStandardInput = start.RedirectStandardOutput = start.RedirectStandardError = true;
        using Process child = Process.Start(start)!;
        string? complaint = null;
        child.ErrorDataReceived += (_, line) => complaint ??= string.IsNullOrWhiteSpace(line.Data) ? null : line.Data;
        child.BeginErrorReadLine();
        child.BeginOutputReadLine();
        child.StandardInput.Close();

        using var patience = CancellationTokenSource.CreateLinkedTokenSource(stop);
        patience.CancelAfter(TimeSpan.FromSeconds(spec.TimeoutSeconds));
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

        return outcome ?? Failure(spec, timedOut
            ? $"Stopped at the time-out of {spec.TimeoutSeconds} s. --time-out allows more."
            : $"The trial's process ended with status {child.ExitCode}. {complaint}".TrimEnd());
    }

    /// <summary>The child's end.</summary>
    public static void Measure(string input, string scratch, Func<TrialSpec, EngineDescriptor> findEngine)
    {
        TrialSpec spec = TrialMessage.Read<TrialSpec>(Path.Combine(scratch, SpecFile));
        TrialOutcome outcome;
        try
        {
            EngineDescriptor engine = findEngine(spec);
            string folder = Directory.CreateDirectory(Path.Combine(scratch, "index")).FullName;
            outcome = engine.UnavailableReason is string reason
                ? spec.Unmeasured(TrialStatus.Unsupported, reason)
                : TrialKind.Find(spec.Kind).Run(spec, new(engine, engine.Configure(spec.Settings), folder, input));
        }
        catch (IndexLimitException error)
        {
            outcome = spec.Unmeasured(TrialStatus.Unsupported, error.Message);
        }
        catch (Exception error)
        {
            outcome =
                Failure(spec, error is IndexLabException ? error.Message : $"{error.GetType().Name}: {error.Message}");
        }

        TrialMessage.Write(Path.Combine(scratch, OutcomeFile), outcome);
    }

    public static TrialOutcome Failure(TrialSpec spec, string note) =>
        spec.Unmeasured(TrialStatus.Failed, note.Length > LongestNote ? note[..LongestNote] + "…" : note);

    private static TrialOutcome? ReadOutcome(string scratch)
    {
        string path = Path.Combine(scratch, OutcomeFile);
        return File.Exists(path) ? TrialMessage.Read<TrialOutcome>(path) : null;
    }
}
