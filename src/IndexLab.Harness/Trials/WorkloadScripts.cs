using IndexLab.Harness.Datasets;
using IndexLab.Harness.Workloads;
using IndexLab.Harness.Workloads.Traces;
using IndexLab.Harness.Workloads.Ycsb;

namespace IndexLab.Harness.Trials;

/// <summary>
/// A prepared folder: the script of a trial and, inside it, a small one of the same phases to rehearse.
/// </summary>
internal static class WorkloadScripts
{
    private const int RehearsalKeys = 40_000;
    private const int RehearsalBytes = 2 << 20;
    private const int KeysPerRehearsedOperation = 8;

    public static string RehearsalIn(string folder) => Path.Combine(folder, "rehearsal");

    public static Script Read(string folder) => TrialMessage.Read<Script>(Path.Combine(folder, Script.FileName));

    public static void Write(Recipe recipe, string folder, CancellationToken stop)
    {
        string small = RehearsalIn(folder);
        if (recipe.Trace is Trace trace)
        {
            var whole = new TraceSurvey(trace, stop);
            Save(ScriptAuthor.Write(recipe, whole, folder, stop), folder);
            DatasetSummary data = whole.Summary.Data;
            int requests = Math.Min(trace.MostRequests, RehearsalSize(data.Keys, data.KeyBytes + data.Values!.Bytes));
            var start = new TraceSurvey(trace with { MostRequests = requests }, stop);
            Save(ScriptAuthor.Write(Rehearsal(recipe, requests), start, small, stop), small);
            return;
        }

        KeySource keys = KeysOf(recipe);
        RequireRoom(recipe, keys, folder);
        PhaseScript load = Save(ScriptAuthor.Write(recipe, keys, folder, stop), folder).Phases[0];
        int few = RehearsalSize(load.Keys, load.PayloadBytes);
        Save(ScriptAuthor.Write(Rehearsal(recipe, few), keys.ForRehearsal(few), small, stop), small);
    }

    private static KeySource KeysOf(Recipe recipe)
    {
        if (recipe.Dataset is null)
        {
            long records = (long)recipe.Limit + YcsbPhase.CountInserts(recipe);
            return recipe.Ycsb!.Keys((int)Math.Min(WorkloadParameters.MaxCount, records));
        }

        var keys = KeySource.Of(recipe.Dataset, recipe.UsesOwnValues);
        return recipe.Limit > 0 ? keys.Spread(recipe.Limit) : keys;
    }

    private static int RehearsalSize(long keys, long bytes) =>
        (int)Math.Clamp((double)RehearsalBytes * keys / Math.Max(1, bytes), 2, RehearsalKeys);

    private static Recipe Rehearsal(Recipe recipe, int keys)
    {
        int ops = keys / KeysPerRehearsedOperation;
        return recipe with
        {
            Ops = recipe.Ops > 0 ? Math.Clamp(ops, 1, recipe.Ops) : ops,
            MinOps = ops > 0 ? recipe.MinOps : 0,
            WarmUpCommitEvery = 0,
            WarmsUpReads = false,
            IsRehearsal = true,
        };
    }

    // Fail at once, instead of filling the disk first.
    private static void RequireRoom(Recipe recipe, KeySource keys, string folder)
    {
        int valueLength = recipe.UsesOwnValues ? 0 : ValueRule.Parse(recipe.Value).LengthFor(0);
        double least =
            (keys.Count * (double)valueLength) + (((double)keys.Count + recipe.Ops) * Operation.HeaderLength);
        if (least > ScratchSpace.FreeBytes(folder))
        {
            string size = FormattableString.Invariant($"{least / (1 << 20):N0} MiB");
            throw new IndexLabException(
                $"they need over {size}, which the scratch folder does not have. Use --limit or --scratch.");
        }
    }

    private static Script Save(Script script, string folder)
    {
        TrialMessage.Write(Path.Combine(folder, Script.FileName), script);
        return script;
    }
}
