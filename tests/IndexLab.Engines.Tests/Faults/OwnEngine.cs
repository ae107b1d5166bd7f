using System.Reflection;
using IndexLab.Harness;
using IndexLab.Harness.Faults;

namespace IndexLab.Engines.Tests.Faults;

/// <summary>An engine that can run on the simulated disk, with the smallest blocks and cache that it takes.</summary>
internal sealed record OwnEngine(EngineDescriptor Engine, EngineSettings Settings)
{
    private static readonly KeyValuePair<string, string>[] Tiny = [new("cache-size", "16KiB"), new("block-size", "4KiB")];

    public static EngineCatalog Catalog { get; } = new(EngineCatalog.EnginesIn(Assembly.Load("IndexLab.Engines")));

    /// <summary>Each engine under each of its ways to commit, as a user would write it.</summary>
    public static IEnumerable<string> Labels => Catalog.All
        .SelectMany(engine => engine.Parameters.FirstOrDefault(parameter => parameter.Name == "commit") is { } commit
            ? commit.Accepts.Split(", ").Select(value => $"{engine.Name}:commit={value}")
            : [engine.Name])
        .Where(label => Parse(label).Traits.UsesFileSystem);

    public static IEnumerable<string> SafeLabels =>
        Labels.Where(label => Parse(label).Traits.Has(EngineCapabilities.CrashSafe));

    public EngineTraits Traits => Engine.GetTraits(Settings);

    public static OwnEngine Parse(string label)
    {
        EngineChoice choice = EngineChoice.Parse(label, Catalog);
        var tiny = Tiny.Where(setting => choice.Engine.Parameters.Any(parameter => parameter.Name == setting.Key));
        return new OwnEngine(choice.Engine, choice.Engine.Configure(tiny.Concat(choice.Settings)));
    }

    public SimulatedRun NewRun(int seed) => new(Engine, Settings, seed);
}
