using System.CommandLine;
using IndexLab.Harness;

namespace IndexLab.Cli;

/// <summary>The options of a command that reads one dataset.</summary>
internal static class DatasetOptions
{
    private static readonly Option<long?> Limit = new("--limit")
    {
        HelpName = "KEYS",
        Description = "Stop after this many distinct keys. For a synthetic dataset, how many to generate.",
    };

    private static readonly Option<long?> Seed = new("--seed")
    {
        HelpName = "N",
        Description = "Seeds synthetic keys, and the order of the text dataset; 1 when absent.",
    };

    public static void AddTo(Command command)
    {
        ReadOptionSet.AddTo(command);
        command.Options.Add(Limit);
        command.Options.Add(Seed);
    }

    public static Dataset Resolve(string nameOrFile, ParseResult arguments)
    {
        ReadOptions options = ReadOptionSet.From(arguments);
        Dataset dataset = Dataset.Resolve(nameOrFile, options);
        if (dataset.Path is null && options != new ReadOptions())
        {
            throw new IndexLabException(
                $"'{dataset.Name}' is built in, so --format, --column and the like do not apply. "
                + $"For a file of that name, write ./{dataset.Name}.");
        }

        return dataset with
        {
            Limit = arguments.GetValue(Limit) is not < 1 and var limit ? limit
                : throw new IndexLabException("--limit must be 1 or more."),
            Seed = arguments.GetValue(Seed) ?? dataset.Seed,
        };
    }
}
