using System.Text;

namespace IndexLab.Storage;

/// <summary>Passes over the pairs whose overflow chains are damaged, and notes their keys.</summary>
internal sealed class SalvageCursor(ICursor pairs) : ICursor
{
    private const int MostNamed = 100;

    private readonly List<string> named = [];
    private long lost;

    public ReadOnlySpan<byte> Key => pairs.Key;

    public ReadOnlySpan<byte> Value => pairs.Value;

    public bool MoveFirst() => SkipDamaged(pairs.MoveFirst());

    public bool MoveNext() => SkipDamaged(pairs.MoveNext());

    public void Dispose()
    {
    }

    /// <returns>Null if no pair was passed over.</returns>
    public string? DescribeLoss(string path) => lost == 0 ? null
        : $"'{path}': compaction left out {(lost == 1 ? "1 key whose value was" : $"{lost} keys whose values were")} "
            + $"damaged: {string.Join(", ", named)}{(lost > named.Count ? $", and {lost - named.Count} more" : "")}.";

    private static string Quote(ReadOnlySpan<byte> key)
    {
        var text = new StringBuilder("'");
        foreach (byte unit in key)
        {
            text.Append(unit is >= 32 and < 127 and not (byte)'\\' ? $"{(char)unit}" : $"\\x{unit:x2}");
        }

        return text.Append('\'').ToString();
    }

    private bool SkipDamaged(bool onPair)
    {
        for (; onPair; onPair = pairs.MoveNext())
        {
            try
            {
                _ = pairs.Value;
                return true;
            }
            catch (IndexCorruptException)
            {
                if (++lost <= MostNamed)
                {
                    named.Add(Quote(pairs.Key));
                }
            }
        }

        return false;
    }
}
