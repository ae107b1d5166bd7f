using System.Globalization;

namespace IndexLab.Baselines;

/// <summary>What the SQLite and LMDB adapters say in the same words.</summary>
internal static class BaselineIndex
{
    /// <summary>Where crash safety depends on syncing, as it does in both libraries.</summary>
    public static EngineCapabilities Capabilities(EngineSettings settings) =>
        EngineCapabilities.Ordered | EngineCapabilities.Update | EngineCapabilities.Delete
        | EngineCapabilities.Rollback | EngineCapabilities.Compact
        | (Syncs(settings) ? EngineCapabilities.CrashSafe : EngineCapabilities.None);

    public static bool Syncs(EngineSettings settings) => settings.GetText(CommonParameters.Durability) == "sync";

    public static string Text(long number) => number.ToString(CultureInfo.InvariantCulture);

    /// <summary>A warning for each setting that the user chose and that did not take effect.</summary>
    public static List<string> Unhonoured(
        EngineDescriptor engine, EngineSettings settings, IReadOnlyDictionary<string, string> effective) =>
    [
        .. from parameter in engine.Parameters
           let asked = settings.GetText(parameter)
           let actual = effective.GetValueOrDefault(parameter.Name, asked)
           where actual != asked && settings.IsGiven(parameter)
           select $"{engine.Name} runs with {parameter.Name}={parameter.Display(actual)}, not "
               + $"{parameter.Display(asked)}: the file or the library had the last word.",
    ];

    public static IndexLabException Empty(string path) => new($"'{path}' is empty, so it holds no index.");

    public static NotSupportedException ReadOnly(string path) => new($"'{path}' is open for reading only.");

    public static IndexLabException AfterFailure(string path) =>
        new($"A write to '{path}' failed, and the changes since the last commit are gone. Roll back or reopen it.");
}
