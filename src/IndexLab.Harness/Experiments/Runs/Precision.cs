using IndexLab.Harness.Results;

namespace IndexLab.Harness.Experiments;

/// <summary>Decides how many repeats <c>--precision</c> adds.</summary>
/// <remarks>
/// It looks only at the width of the intervals. Stopping at a significant result would invent differences.
/// </remarks>
internal static class Precision
{
    // The spread of fewer repeats is too often small by chance.
    private const int FewestRepeats = 3;

    /// <param name="compared">The trials so far of some compared configurations.</param>
    /// <param name="repeats">How many repeats those are.</param>
    /// <param name="wanted">The half-width to reach, as a share.</param>
    public static int MoreRepeats(RunData compared, int repeats, double wanted)
    {
        double[] widths = [.. compared.TimeIntervals().Select(timing => timing.HalfWidth ?? 0)];
        if (widths.Length == 0 || repeats < FewestRepeats)
        {
            return widths.Length == 0 ? 0 : FewestRepeats - repeats;
        }

        // An interval narrows with the root of the repeats. That guess is noisy, so it is followed only in part.
        double missing = repeats * (Math.Pow(widths.Max() / wanted, 2) - 1);
        return missing <= 0 ? 0 : (int)Math.Clamp(missing / 2, 1, repeats);
    }
}
