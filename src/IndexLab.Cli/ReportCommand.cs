using System.CommandLine;
using IndexLab.Reporting;

namespace IndexLab.Cli;

internal sealed class ReportCommand : ICliCommand
{
    public Command Build()
    {
        var folder = new Argument<string>("DIR") { Description = "The folder of a run." };
        var command = new Command(
            "report", "Make a run's summary, figures and report.html again, from its trials.csv.") { folder };
        command.SetAction(arguments =>
        {
            string path = arguments.GetRequiredValue(folder);
            RunReport.Write(path).Print();
            Console.Error.WriteLine($"Report: {Path.Combine(path, ReportPage.Name)}");
            return ExitStatus.Done;
        });
        return command.WithExamples("report results/split-factor");
    }
}
