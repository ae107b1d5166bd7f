using IndexLab.Harness.Results;
using IndexLab.Harness.Workloads;

namespace IndexLab.Harness.Measurement;

/// <summary>Turns what was measured in a phase into result columns.</summary>
internal static class PhaseColumns
{
    public static void AddTimes(this Metrics metrics, PhaseScript phase, PhaseMeter meter, bool discards)
    {
        long operations = discards && Phase.WithoutTag(phase.Name) == Phase.Scan ? 0 : phase.Operations;
        metrics.Add(Columns.Ops, operations);
        metrics.Add(Columns.Seconds, meter.Seconds);
        metrics.AddRatio(Columns.NsPerOp, meter.Seconds * 1e9, operations);
        metrics.Add(Columns.JitSeconds, meter.JitSeconds);
        metrics.Add(Columns.PairsScanned, phase.PairsScanned > 0 && !discards ? phase.PairsScanned : null);
        meter.Latencies.AddTo(metrics);
    }

    /// <summary>Closing pays for what the warm-up put off too, so the phase is charged only its share.</summary>
    public static void AddClosing(
        this Metrics metrics, PhaseScript phase, double seconds, double closeSeconds, long? written, long? afterClose)
    {
        double share = phase.WarmUpBytesWritten == 0 ? 1
            : (double)phase.BytesWritten / (phase.BytesWritten + phase.WarmUpBytesWritten);
        metrics.Add(Columns.CloseSeconds, closeSeconds);
        metrics.Add(Columns.SecondsWithClose, seconds + (share * closeSeconds));
        metrics.Add(Columns.WriteBytesWithClose, written + (long?)(share * (afterClose - written)));
    }

    public static void AddEngineCounters(this Metrics metrics, IoCounters before, IoCounters after)
    {
        metrics.Add(Columns.BlockReads, after.BlockReads - (before.BlockReads ?? 0));
        metrics.Add(Columns.BlockWrites, after.BlockWrites - (before.BlockWrites ?? 0));
        metrics.Add(Columns.CacheHits, after.CacheHits - (before.CacheHits ?? 0));
        metrics.Add(Columns.Syncs, after.Syncs - (before.Syncs ?? 0));
    }

    public static void AddTraffic(this Metrics metrics, PhaseScript phase, long? read, long? written)
    {
        metrics.Add(Columns.DeviceReadBytes, read);
        metrics.Add(Columns.DeviceWriteBytes, written);
        metrics.Add(Columns.LogicalBytes, phase.BytesRead + phase.BytesWritten);
        metrics.AddRatio(Columns.ReadAmplification, read, phase.BytesRead);
        metrics.AddRatio(Columns.WriteAmplification, written, phase.BytesWritten);
        metrics.AddRatio(Columns.BytesWrittenPerOp, phase.Writes ? written : null, phase.Operations);
    }
}
