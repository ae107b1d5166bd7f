using System.Collections.Concurrent;

namespace IndexLab.Harness.Datasets;

/// <summary>Loads each built-in dataset once. A user's file may be huge, so it is not kept while trials run.</summary>
internal static class DatasetCache
{
    private static readonly ConcurrentDictionary<Dataset, LoadedDataset> Loaded = new();

    public static LoadedDataset Load(Dataset dataset) =>
        dataset.Path is null ? Loaded.GetOrAdd(dataset, builtIn => builtIn.Load()) : dataset.Load();
}
