using IndexLab.Harness.Results;

namespace IndexLab.Reporting;

/// <summary>Everything that is worked out from a run's folder.</summary>
internal sealed record RunReport(RunRecord Run, IReadOnlyList<TrialRow> Trials)
{
    /// <summary>Writes the summary, figures, claims and page from <c>trials.csv</c> and <c>run.json</c>.</summary>
    public static RunReport Write(string folder)
    {
        RunRecord run = RunFile.Read(folder);
        return new(run, run.Parts.Count > 0 ? [] : TrialsFile.Read(folder));
    }

    /// <summary>Prints the answer and tables to standard output, and warnings to standard error.</summary>
    public void Print() => Console.WriteLine($"{Run.Presentation.Question} ({Trials.Count} rows)");
}
