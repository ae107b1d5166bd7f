using System.Collections.Immutable;

namespace IndexLab.Harness.Results;

/// <summary>A value on each of some axes. A place that lacks an axis stands for every value of it.</summary>
internal sealed class Place : IEquatable<Place>
{
    private readonly ImmutableSortedDictionary<string, string> values;
    private readonly string key;

    private Place(ImmutableSortedDictionary<string, string> values)
    {
        this.values = values;
        key = string.Join('\0', values.Select(pair => pair.Key + '\0' + pair.Value));
    }

    public static Place Anywhere { get; } = new(ImmutableSortedDictionary.Create<string, string>(StringComparer.Ordinal));

    public IEnumerable<string> Axes => values.Keys;

    public string? this[string axis] => values.GetValueOrDefault(axis);

    public static Place Of(TrialRow row, IEnumerable<string> axes) => Build(axes, axis => Axis.ValueOf(row, axis));

    public Place With(string axis, string? value) =>
        new(value is null ? values.Remove(axis) : values.SetItem(axis, value));

    public Place With(Place other) => new(values.SetItems(other.values));

    public Place Only(IEnumerable<string> axes) => Build(axes, axis => this[axis]);

    /// <summary>Whether the other place has this one's value on every axis that this one has.</summary>
    public bool Covers(Place other) => values.All(pair => other[pair.Key] == pair.Value);

    /// <summary>Whether the two differ on no axis that both have.</summary>
    public bool Meets(Place other) => values.All(pair => (other[pair.Key] ?? pair.Value) == pair.Value);

    public bool Equals(Place? other) => key == other?.key;

    public override bool Equals(object? obj) => Equals(obj as Place);

    public override int GetHashCode() => key.GetHashCode(StringComparison.Ordinal);

    private static Place Build(IEnumerable<string> axes, Func<string, string?> valueOf) => new(Anywhere.values.SetItems(
        from axis in axes
        let value = valueOf(axis)
        where value is not null
        select KeyValuePair.Create(axis, value)));
}
