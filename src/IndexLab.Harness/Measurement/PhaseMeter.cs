using System.Runtime;
using IndexLab.Harness.Workloads;

namespace IndexLab.Harness.Measurement;

/// <summary>The time, the latencies and the kernel's counters of one phase. It starts paused.</summary>
internal sealed class PhaseMeter
{
    // Where memory or time is limited, operations are played in runs, which grow until they last about this long.
    private const double SecondsPerRun = 0.002;

    // Shorter runs would measure the readers' waiting for each other.
    private const int ShortestRunOfReader = 16;

    private readonly TrialClock clock;
    private readonly double slowdown;
    private readonly long? readsBefore;
    private readonly long? writesBefore;
    private readonly TimeSpan usualCompilation =
        JitInfo.GetCompilationTime() / Math.Max(1, JitInfo.GetCompiledMethodCount());

    private long scriptReads;
    private long ticks;
    private double secondsBeforeRun;
    private TimeSpan compiling;
    private (TimeSpan Compiling, long Methods, long StoppedTicks, long Time) resumed;

    /// <param name="clock">The trial's clock.</param>
    /// <param name="slowdown">The share of its own time that the engine is made to waste, to test the measurement.</param>
    public PhaseMeter(TrialClock clock, double slowdown)
    {
        (this.clock, this.slowdown) = (clock, slowdown);
        KernelCounters.ResetPeak();
        readsBefore = KernelCounters.DeviceReadBytes;
        writesBefore = KernelCounters.DeviceWriteBytes;
    }

    /// <summary>Is enforced between runs of operations.</summary>
    public MemoryLimit? Limit { get; init; }

    /// <summary>The time after which no further operations are loaded.</summary>
    public double? MaxSeconds { get; init; }

    /// <summary>The look-ups in each step of the script.</summary>
    public int BatchSize { get; init; } = 1;

    public double Seconds => TrialClock.Seconds(ticks);

    /// <summary>The part of <see cref="Seconds"/> in which the runtime was compiling.</summary>
    public double JitSeconds => compiling.TotalSeconds;

    public LatencyHistogram Latencies { get; } = new();

    public (long? Read, long? Written) DeviceBytes =>
        (KernelCounters.DeviceReadBytes - readsBefore - scriptReads, KernelCounters.DeviceWriteBytes - writesBefore);

    public void Resume() =>
        resumed = (JitInfo.GetCompilationTime(), JitInfo.GetCompiledMethodCount(), clock.StoppedTicks, clock.Read());

    public void Pause()
    {
        long now = clock.Read();
        for (long end = now + (long)((now - resumed.Time) * slowdown); now < end;)
        {
            now = clock.Read();
        }

        ticks += now - resumed.Time;

        // The runtime's own clock runs on through other trials' turns.
        TimeSpan compiled = JitInfo.GetCompilationTime() - resumed.Compiling;
        TimeSpan likely = usualCompilation * (JitInfo.GetCompiledMethodCount() - resumed.Methods);
        compiling += clock.StoppedTicks != resumed.StoppedTicks && likely < compiled ? likely : compiled;
    }

    public void Time(Action work)
    {
        Resume();
        work();
        Pause();
    }

    /// <summary>Times one call of the engine's, which also counts among the latencies.</summary>
    public void TimeOperation(Action operation)
    {
        long before = ticks;
        Time(operation);
        Latencies.Record(ticks - before);
    }

    /// <summary>Moves to the script's next run while the clock is paused. Its I/O is not the engine's.</summary>
    /// <param name="script">The script.</param>
    /// <param name="readers">The threads that will share the run.</param>
    public bool Load(ScriptReader script, int readers = 1)
    {
        int most = Limit is null && MaxSeconds is null ? int.MaxValue : PaceNextRun(script.Operations, readers);
        if (script.Given > 0 && Seconds >= MaxSeconds)
        {
            return false;
        }

        long? before = script.IsAtEndOfChunk ? KernelCounters.ThreadDeviceReadBytes : null;
        bool loaded = script.MoveNext(most);
        scriptReads += (before is null ? null : KernelCounters.ThreadDeviceReadBytes - before) ?? 0;
        return loaded;
    }

    private int PaceNextRun(int last, int readers)
    {
        int byTime = Seconds - secondsBeforeRun < SecondsPerRun ? 2 * last : last;
        int byMemory = Limit?.Enforce(this, readers) ?? int.MaxValue;
        secondsBeforeRun = Seconds;
        int shortestShare = Math.Max(1, ShortestRunOfReader / BatchSize);
        return Math.Max(readers > 1 ? readers * shortestShare : 1, Math.Min(byTime, byMemory));
    }
}
