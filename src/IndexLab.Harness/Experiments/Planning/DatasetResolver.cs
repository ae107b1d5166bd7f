using IndexLab.Harness.Datasets;
using IndexLab.Harness.Formats;

namespace IndexLab.Harness.Experiments;

/// <summary>Finds the datasets of a run, and reads each just once to check and record it.</summary>
/// <param name="options">How to read users' files.</param>
/// <param name="spoolFolder">Takes a copy of any input that can be read only once.</param>
/// <param name="stop">Ends the checksum of a large generated set.</param>
internal sealed class DatasetResolver(ReadOptions options, string spoolFolder, CancellationToken stop)
{
    private readonly Dictionary<Dataset, Dataset> spooled = [];
    private readonly Dictionary<Dataset, DatasetSummary> summaries = [];
    private readonly Dictionary<string, List<string>> spoolWarnings = [];

    /// <summary>The engines whose indexes may be datasets.</summary>
    public EngineCatalog? Engines { get; init; }

    /// <summary>What the readers guessed or skipped in the datasets summarized so far.</summary>
    public IEnumerable<string> Warnings => summaries.Values.SelectMany(summary => summary.Warnings).Distinct();

    public Dataset Resolve(string nameOrFile, string? baseFolder)
    {
        var dataset = Dataset.Resolve(nameOrFile, options, baseFolder) with { Engines = Engines };
        spoolWarnings.TryAdd(dataset.Name, []);
        return spooled[dataset] =
            spooled.GetValueOrDefault(dataset) ?? dataset.Spool(spoolFolder, spoolWarnings[dataset.Name]);
    }

    /// <exception cref="IndexLabException">The dataset cannot be read, or has no keys.</exception>
    public DatasetSummary Summarize(Dataset dataset)
    {
        if (!summaries.TryGetValue(dataset, out DatasetSummary? summary))
        {
            summary = dataset.IsSynthetic ? dataset.Summarize(stop) : dataset.Summarize(DatasetCache.Load(dataset));
            summaries[dataset] = summary =
                summary with { Warnings = [.. spoolWarnings.GetValueOrDefault(dataset.Name, []), .. summary.Warnings] };
        }

        return summary;
    }

    /// <summary>
    /// Like <see cref="Summarize"/>, but generated keys are judged by the first few and get no checksum.
    /// </summary>
    public DatasetSummary Survey(Dataset dataset)
    {
        const long FewKeys = 1000;
        if (!dataset.IsSynthetic)
        {
            return Summarize(dataset);
        }

        long keys = dataset.GeneratedCount;
        DatasetSummary few = Summarize(dataset with { Limit = Math.Min(FewKeys, keys) });
        return few with { Keys = keys, Occurrences = keys, KeyBytes = few.KeyBytes * keys / few.Keys, Checksum = "" };
    }
}
