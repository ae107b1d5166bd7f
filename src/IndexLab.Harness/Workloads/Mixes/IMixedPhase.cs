namespace IndexLab.Harness.Workloads;

/// <summary>A phase of reads and writes together: a YCSB workload, a mix or a trace.</summary>
internal interface IMixedPhase
{
    /// <summary>The keys that are stored before it, in the order of loading.</summary>
    int[] Loaded { get; }

    bool Writes { get; }

    void Act(SeededRandom random);
}
