using System.Diagnostics;
using System.Runtime;
using HdrHistogram;
using IndexLab.Harness.Results;
using IndexLab.Harness.Workloads;

namespace IndexLab.Harness.Measurement;

/// <summary>The clock, the latencies and the kernel's counters of one phase. The clock starts paused.</summary>
internal sealed class PhaseMeter
{
    private readonly LongHistogram latencies = new(TimeStamp.Hours(1), numberOfSignificantValueDigits: 3);
    private readonly long? readsBefore;
    private readonly long? writesBefore;
    private long scriptReads;
    private long ticks;
    private TimeSpan compiling;

    public PhaseMeter()
    {
        KernelCounters.ResetPeak();
        readsBefore = KernelCounters.DeviceReadBytes;
        writesBefore = KernelCounters.DeviceWriteBytes;
    }

    public double Seconds => (double)ticks / Stopwatch.Frequency;

    /// <summary>The part of <see cref="Seconds"/> in which the runtime was compiling.</summary>
    public double JitSeconds => compiling.TotalSeconds;

    public long? DeviceReadBytes => KernelCounters.DeviceReadBytes - readsBefore - scriptReads;

    public long? DeviceWriteBytes => KernelCounters.DeviceWriteBytes - writesBefore;

    public void Resume()
    {
        compiling -= JitInfo.GetCompilationTime();
        ticks -= Stopwatch.GetTimestamp();
    }

    public void Pause()
    {
        ticks += Stopwatch.GetTimestamp();
        compiling += JitInfo.GetCompilationTime();
    }

    public void Time(Action work)
    {
        Resume();
        work();
        Pause();
    }

    /// <summary>Reads the script's next chunk while the clock is paused. Its I/O is not the engine's.</summary>
    public bool Load(ScriptReader script)
    {
        long? before = KernelCounters.ThreadDeviceReadBytes;
        bool loaded = script.MoveNext();
        scriptReads += (KernelCounters.ThreadDeviceReadBytes - before) ?? 0;
        return loaded;
    }

    public void Record(ReadOnlySpan<long> samples)
    {
        foreach (long sample in samples)
        {
            latencies.RecordValue(Math.Clamp(sample, 0, latencies.HighestTrackableValue));
        }
    }

    /// <summary>Adds each percentile for which there are enough samples.</summary>
    public void AddLatencies(Metrics metrics)
    {
        double? At(double percentile, int fewest) => latencies.TotalCount >= fewest
            ? Math.Round(latencies.GetValueAtPercentile(percentile) * 1e9 / Stopwatch.Frequency)
            : null;

        metrics.Add(Columns.P50Ns, At(50, 10));
        metrics.Add(Columns.P99Ns, At(99, 100));
        metrics.Add(Columns.P999Ns, At(99.9, 1000));
    }
}
