namespace IndexLab.Engines.BTrie;

/// <summary>Chooses where a hybrid bucket splits. Keys with one lead byte always stay together.</summary>
/// <param name="range">Keys with two or more lead bytes, which are at index <c>Skip</c>.</param>
/// <returns>The index of the first key that goes right.</returns>
internal delegate int SplitRule(EntryRange range);

internal static class SplitRules
{
    /// <summary>The point where keys right ÷ keys left is nearest the factor.</summary>
    public static SplitRule Nearest(double factor) =>
        range => Points(range).MinBy(point => Math.Abs(((double)(range.To - point) / (point - range.From)) - factor));

    /// <summary>
    /// The paper's rule: walk the lead bytes upward until keys moved ÷ keys remaining reaches the threshold.
    /// </summary>
    public static SplitRule Threshold(double threshold) => range =>
        Points(range).FirstOrDefault(point => point - range.From >= threshold * (range.To - point), Points(range).Last());

    /// <summary>For sorted input: the left side is as full as it can be, since nothing more will go there.</summary>
    public static SplitRule FillLeft(SortedBlockPacker packer, int capacity) => range =>
    {
        int[] points = [.. Points(range)];
        (int low, int high) = (0, points.Length - 1);
        while (low < high)
        {
            int middle = (low + high + 1) / 2;
            (low, high) = packer.Measure(range with { To = points[middle] }, capacity) <= capacity
                ? (middle, high)
                : (low, middle - 1);
        }

        return points[low];
    };

    private static IEnumerable<int> Points(EntryRange range)
    {
        for (int index = range.From + 1; index < range.To; index++)
        {
            if (range.Entries.Shared(index) <= range.Skip)
            {
                yield return index;
            }
        }
    }
}
