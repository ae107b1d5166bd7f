using System.Globalization;
using IndexLab.Harness.Faults;

namespace IndexLab.Engines.Tests.Faults;

public class PowerCutTests
{
    public static TheoryData<string> SafeEngines => [.. OwnEngine.SafeLabels];

    /// <summary>Set <c>INDEXLAB_POWER_CUT_SEEDS</c> to search for longer.</summary>
    private static int Seeds =>
        int.Parse(Environment.GetEnvironmentVariable("INDEXLAB_POWER_CUT_SEEDS") ?? "1", CultureInfo.InvariantCulture);

    [Theory]
    [MemberData(nameof(SafeEngines))]
    public void A_power_cut_at_any_write_or_sync_leaves_the_acknowledged_commit_or_the_one_in_flight(string engine)
    {
        for (int seed = 1; seed <= Seeds; seed++)
        {
            SimulatedRun run = OwnEngine.Parse(engine).NewRun(seed).Play(CrashScript.Cycle);
            int operations = run.Disk.Log.Count;
            HashSet<int?> found = [];
            foreach (PowerCut cut in PowerCuts.Everywhere(run, seed, 1 + (300 / operations), 1 + (operations / 10)))
            {
                if (cut.Aftermath.Outcome != CrashOutcome.Intact)
                {
                    Assert.Fail($"Seed {seed}, {cut.Describe()}: {cut.Aftermath}");
                }

                found.Add(cut.Aftermath.Commit);
            }

            Assert.Superset(Enumerable.Range(0, run.Window.Acknowledged + 1).Cast<int?>().ToHashSet(), found);
        }
    }
}
