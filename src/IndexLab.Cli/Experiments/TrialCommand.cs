using System.CommandLine;
using IndexLab.Harness.Experiments;
using IndexLab.Harness.Trials;

namespace IndexLab.Cli;

/// <summary>Runs one spec file and writes its result beside it. It is what a cluster's node is asked to do.</summary>
internal sealed class TrialCommand : ICliCommand
{
    /// <summary>The measured process that every trial starts.</summary>
    public static int Measure(string input, string scratch)
    {
        TrialProcess.Measure(input, scratch, trial => EngineRegistry.Load(trial.Plugins).Find(trial.EngineName));
        return ExitStatus.Done;
    }

    public Command Build()
    {
        var spec = new Argument<string>("SPEC");
        var scratch = new Argument<string?>("SCRATCH") { Arity = ArgumentArity.ZeroOrOne };
        var command = new Command("trial", "Run one trial from its spec file.") { spec, scratch };
        command.Hidden = true;
        command.SetAction(arguments =>
        {
            using var interruption = new Interruption();
            try
            {
                var executor = new LocalExecutor(arguments.GetValue(scratch));
                _ = executor.Run([TrialFile.Open(arguments.GetRequiredValue(spec))], interruption.Token).Single();
                return ExitStatus.Done;
            }
            catch (OperationCanceledException)
            {
                return ExitStatus.Interrupted;
            }
        });
        return command;
    }
}
