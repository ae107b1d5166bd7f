namespace IndexLab.Harness.Results;

/// <summary>What an experiment file says about showing its results.</summary>
internal sealed record Presentation
{
    public string Question { get; init; } = "";
}
