namespace IndexLab.Harness.Datasets;

/// <summary>
/// What a run records of the keys that it used. <c>Occurrences</c> counts repeats, and the rest do not.
/// </summary>
internal sealed record DatasetSummary(
    string Name,
    string Origin,
    string? Licence,
    bool Synthetic,
    long Keys,
    long Occurrences,
    long KeyBytes,
    int ShortestKey,
    int LongestKey,
    string Checksum,
    IReadOnlyList<string> Warnings);
