using System.Text.Json;
using System.Text.Json.Serialization;

namespace IndexLab.Harness.Results;

/// <summary>A number to show, written <c>[Label = ][phase:]column[/column]</c>.</summary>
[JsonConverter(typeof(AsText))]
internal sealed record Measure(string Column, string? Phase = null, string? Per = null, string? Label = null)
{
    /// <summary>Worked out from <c>ns_per_op</c>; no file has it.</summary>
    public const string OpsPerSecond = "ops_per_second";

    /// <summary>The same, over <c>seconds_with_close</c> where a row has that.</summary>
    public const string OpsPerSecondWithClose = "ops_per_second_with_close";

    /// <summary>
    /// No file has it: <c>memory_held_bytes</c> under a budget, and otherwise <c>index_rss_bytes</c>.
    /// </summary>
    public const string MemoryBytes = "memory_bytes";

    /// <summary>Whether it depends on the machine, so that one trial alone proves nothing.</summary>
    public bool IsTimed => IsTime(Column) || (Per is not null && IsTime(Per));

    /// <exception cref="IndexLabException">The text has another form.</exception>
    public static Measure Parse(string text)
    {
        int equals = text.LastIndexOf('=');
        string rest = text[(equals + 1)..];
        int colon = rest.LastIndexOf(':');
        string[] columns = rest[(colon + 1)..].Replace('-', '_').Split('/', StringSplitOptions.TrimEntries);
        return columns.Length > 2 || columns.Any(column => column == "" || column.Contains(' '))
            ? throw new IndexLabException(
                $"'{text}' is not a measure. Write it like 'search:ns_per_op' or 'Reads = search:block_reads/ops'.")
            : new Measure(
                columns[0],
                colon > 0 ? rest[..colon].Trim() : null,
                columns.ElementAtOrDefault(1),
                equals > 0 ? text[..equals].Trim() : null);
    }

    public bool AppliesTo(TrialRow row) => (Phase ?? row.Phase) == row.Phase;

    public double? Of(TrialRow row) =>
        Per is null ? Read(row, Column) : Read(row, Per) is double per and not 0 ? Read(row, Column) / per : null;

    public override string ToString() =>
        (Label is null ? "" : Label + " = ") + (Phase is null ? "" : Phase + ":") + Column
            + (Per is null ? "" : "/" + Per);

    private static bool IsTime(string column) =>
        column.Split('_').Any(word => word is "ns" or "ms" or "second" or "seconds");

    private static double? Read(TrialRow row, string column) =>
        row.Metrics.TryGetValue(column, out double value) ? value
        : column == OpsPerSecond && Read(row, Columns.NsPerOp) is double time and > 0 ? 1e9 / time
        : column == OpsPerSecondWithClose && (Read(row, Columns.SecondsWithClose) ?? Read(row, Columns.Seconds))
            is double seconds and > 0 ? Read(row, Columns.Ops) / seconds
        : column == MemoryBytes ? Read(row, Columns.MemoryHeldBytes) ?? Read(row, Columns.IndexRssBytes)
        : null;

    private sealed class AsText : JsonConverter<Measure>
    {
        public override bool HandleNull => true;

        public override Measure Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            Parse(reader.GetString() ?? throw new JsonException("A measure is null."));

        public override void Write(Utf8JsonWriter writer, Measure value, JsonSerializerOptions options) =>
            writer.WriteStringValue(value.ToString());
    }
}
