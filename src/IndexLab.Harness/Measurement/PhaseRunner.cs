using IndexLab.Harness.Results;
using IndexLab.Harness.Workloads;

namespace IndexLab.Harness.Measurement;

/// <summary>How a trial's phases are played.</summary>
internal sealed record Conditions(long CommitEvery, int Threads, bool Cold, double Slowdown, bool Rehearsal = false);

/// <summary>Plays one phase at a time against an index, and measures it.</summary>
/// <param name="subject">The index.</param>
/// <param name="conditions">How to play.</param>
/// <param name="buffer">Holds one chunk of a script.</param>
/// <param name="clock">The trial's clock, which also waits for turns.</param>
internal sealed class PhaseRunner(IndexUnderTest subject, Conditions conditions, byte[] buffer, TrialClock clock)
{
    // With commits this close together, or scans this long, an operation takes microseconds on average.
    private const int FrequentCommits = 100;
    private const int LongScan = 40;

    private readonly long residentBefore = Settle(conditions);

    public static bool SharesAmongThreads(PhaseScript phase) =>
        !phase.Writes && Phase.WithoutTag(phase.Name) is not (Phase.Scan or Phase.Check);

    public bool StartsCold(PhaseScript phase) => conditions.Cold && !Phase.Loads.Contains(Phase.WithoutTag(phase.Name));

    /// <summary>
    /// Plays the script's phase of this number, whose operations are in the folder <paramref name="input"/>.
    /// </summary>
    public Metrics Run(Script whole, int number, string input, double expectedSeconds)
    {
        PhaseScript phase = whole.Phases[number];
        if (StartsCold(phase))
        {
            subject.MakeCold();
            Settle(conditions);
        }
        else
        {
            subject.Open();
            WarmUp(phase, Script.PathOfWarmUp(input, number));
            GC.Collect(1);
        }

        // A collection wakes the finalizer thread, which must be done before the clock starts.
        GC.WaitForPendingFinalizers();
        IoCounters before = subject.Counters ?? default;
        using var script = new ScriptReader(Script.PathOfPhase(input, number), buffer);
        var meter = new PhaseMeter(clock, conditions.Slowdown);
        clock.BeginPhase(number, phase.Writes, expectedSeconds);

        // Opening a cold index counts, or an engine could read all that it needs off the clock.
        meter.Time(() => subject.Open());
        long commits = Play(phase, script, meter);

        var metrics = new Metrics();
        AddTimes(metrics, phase, meter);
        AddEngineCounters(metrics, before, subject.Index.Counters);
        long? peak = KernelCounters.PeakResidentBytes;
        metrics.Add(Columns.PeakRssBytes, peak);
        metrics.Add(Columns.IndexRssBytes, peak is long bytes ? Math.Max(0, bytes - residentBefore) : null);

        // In a steady state, what the phase leaves in a log makes up for what the warm-up left there.
        if (phase.WarmUpCommitEvery > 0)
        {
            AddTraffic(metrics, phase, meter);
        }

        if (phase.Writes)
        {
            // Work that an engine puts off until it closes, such as a checkpoint, belongs to these writes.
            long closing = clock.Read();
            subject.Close();
            metrics.Add(Columns.CloseSeconds, TrialClock.Seconds(clock.Read() - closing));
            metrics.Add(Columns.Commits, commits);
        }

        if (phase.WarmUpCommitEvery == 0)
        {
            AddTraffic(metrics, phase, meter);
        }

        clock.EndPhase();
        if (phase.Writes)
        {
            if (!conditions.Rehearsal)
            {
                subject.Flush(writesFollow: whole.Phases.Skip(number + 1).Any(later => later.Writes));
            }

            Settle(conditions);
            subject.Inspect(phase);
        }

        metrics.AddAll(subject.Shape);
        return metrics;
    }

    /// <summary>Returns freed memory to the system.</summary>
    /// <returns>The resident bytes that remain.</returns>
    private static long Settle(Conditions conditions)
    {
        if (!conditions.Rehearsal)
        {
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        }

        return KernelCounters.ResidentBytes;
    }

    private static void AddEngineCounters(Metrics metrics, IoCounters before, IoCounters after)
    {
        metrics.Add(Columns.BlockReads, after.BlockReads - (before.BlockReads ?? 0));
        metrics.Add(Columns.BlockWrites, after.BlockWrites - (before.BlockWrites ?? 0));
        metrics.Add(Columns.CacheHits, after.CacheHits - (before.CacheHits ?? 0));
        metrics.Add(Columns.Syncs, after.Syncs - (before.Syncs ?? 0));
    }

    private static void AddTraffic(Metrics metrics, PhaseScript phase, PhaseMeter meter)
    {
        (long? read, long? written) = (meter.DeviceReadBytes, meter.DeviceWriteBytes);
        metrics.Add(Columns.DeviceReadBytes, read);
        metrics.Add(Columns.DeviceWriteBytes, written);
        metrics.Add(Columns.LogicalBytes, phase.BytesRead + phase.BytesWritten);
        metrics.AddRatio(Columns.ReadAmplification, read, phase.BytesRead);
        metrics.AddRatio(Columns.WriteAmplification, written, phase.BytesWritten);
        metrics.AddRatio(Columns.BytesWrittenPerOp, phase.Writes ? written : null, phase.Operations);
    }

    private void AddTimes(Metrics metrics, PhaseScript phase, PhaseMeter meter)
    {
        long operations = subject.Traits.Discards && Phase.WithoutTag(phase.Name) == Phase.Scan ? 0 : phase.Operations;
        metrics.Add(Columns.Ops, operations);
        metrics.Add(Columns.Seconds, meter.Seconds);
        metrics.AddRatio(Columns.NsPerOp, meter.Seconds * 1e9, operations);
        metrics.Add(Columns.JitSeconds, meter.JitSeconds);
        metrics.Add(Columns.PairsScanned, phase.PairsScanned > 0 && !subject.Traits.Discards ? phase.PairsScanned : null);
        meter.Latencies.AddTo(metrics);
    }

    /// <returns>The number of commits.</returns>
    private long Play(PhaseScript phase, ScriptReader script, PhaseMeter meter)
    {
        IDiskIndex index = subject.Index;
        switch (Phase.WithoutTag(phase.Name))
        {
            case Phase.Scan:
                Scan(phase, meter);
                return 0;
            case Phase.Check:
                meter.TimeOperation(index.Check);
                return 0;
            case Phase.Compact:
                meter.TimeOperation(index.Compact);
                return 1;
            case Phase.BulkLoad:
                meter.TimeOperation(() => ((IBulkLoadable)index).BulkLoad(new ScriptCursor(script, meter, buffer)));
                meter.TimeOperation(index.Commit);
                return 1;
            case var _ when conditions.Threads > 1 && SharesAmongThreads(phase):
                PlayOnTeam(phase, script, meter);
                return 0;
            default:
                using (ScriptPlayer player = NewPlayer(index, phase))
                {
                    return PlayAlone(player, script, meter);
                }
        }
    }

    private void Scan(PhaseScript phase, PhaseMeter meter)
    {
        bool ordered = subject.Traits.Has(EngineCapabilities.Ordered);
        long passes = phase.Keys == 0 ? 1 : phase.Operations / phase.Keys;
        for (long pass = 0; pass < passes; pass++)
        {
            meter.Resume();
            ScanAnswer found =
                ScriptPlayer.ScanAll(subject.Index, ordered ? ScanAnswer.InOrder : ScanAnswer.AnyOrder, phase.Keys + 1);
            meter.Pause();
            subject.RequireAll(found, phase.Keys, ordered ? phase.OrderedDigest : phase.Digest);
        }
    }

    private void WarmUp(PhaseScript phase, string path)
    {
        if (phase.WarmUpCommitEvery > 0)
        {
            using var script = new ScriptReader(path, buffer);
            using var player = new ScriptPlayer(
                subject.Index, !subject.Traits.Discards, phase.WarmUpCommitEvery, sampledOneIn: 1, clock);
            PlayAlone(player, script, new PhaseMeter(clock, slowdown: 0));
        }
    }

    private static long PlayAlone(ScriptPlayer player, ScriptReader script, PhaseMeter meter)
    {
        while (meter.Load(script))
        {
            player.Reserve(script.Operations);
            meter.Resume();
            player.Play(script.Chunk.Span);
            meter.Pause();
            player.Report(meter.Latencies);
        }

        player.Finish(meter);
        return player.Commits;
    }

    private void PlayOnTeam(PhaseScript phase, ScriptReader script, PhaseMeter meter)
    {
        using var team = new ReaderTeam(conditions.Threads, subject.Index, snapshot => NewPlayer(snapshot, phase));
        while (meter.Load(script))
        {
            team.Play(script, meter);
        }
    }

    private ScriptPlayer NewPlayer(IIndexReader reader, PhaseScript phase)
    {
        long commitEvery = phase.Writes && Phase.WithoutTag(phase.Name) != Phase.Preload ? conditions.CommitEvery : 0;
        bool slow = StartsCold(phase)
            || commitEvery is > 0 and <= FrequentCommits
            || phase.PairsScanned > LongScan * phase.Operations;
        bool stores = !subject.Traits.Discards;
        return new ScriptPlayer(reader, checks: stores, commitEvery, slow && stores ? 1 : phase.SampledOneIn, clock);
    }
}
