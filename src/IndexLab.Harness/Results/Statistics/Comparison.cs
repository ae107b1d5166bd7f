using MathNet.Numerics.Statistics;

namespace IndexLab.Harness.Results;

/// <summary>A ratio of medians with a 95% interval. The interval is 0 to infinity where nothing is known.</summary>
/// <remarks>
/// The interval is Welch's, on the logarithms, so that a ÷ b and b ÷ a agree. That is an interval for the ratio of
/// geometric means; it is widened where needed to take in the ratio of medians.
/// </remarks>
internal readonly record struct Comparison(double Ratio, double Low, double High)
{
    public bool IsLower => High < 1;

    public bool IsHigher => Low > 1;

    /// <summary>A side is a single timing, so the noise is unknown.</summary>
    public bool IsUntested { get; private init; }

    /// <summary>The difference is inside the noise.</summary>
    public bool IsTie => !IsLower && !IsHigher && !IsUntested;

    public bool HasInterval => Low > 0 && double.IsFinite(High);

    public static Comparison Of(Sample subject, Sample baseline) => Of([subject], [baseline]);

    /// <summary>The product of some independent samples over the product of others.</summary>
    public static Comparison Of(Sample[] above, Sample[] below)
    {
        Sample[] all = [.. above, .. below];
        double top = above.Aggregate(1.0, (product, sample) => product * sample.Median);
        double bottom = below.Aggregate(1.0, (product, sample) => product * sample.Median);
        double ratio = top == bottom ? 1 : top / bottom;
        if (all.Any(sample => sample.Variance is null))
        {
            return new Comparison(ratio, 0, double.PositiveInfinity) { IsUntested = true };
        }

        if (all.All(sample => sample.Variance == 0))
        {
            return new Comparison(ratio, ratio, ratio);
        }

        if (all.Any(sample => sample.Values.Any(value => value <= 0)))
        {
            return all is [var a, var b] ? ByDifference(a, b, ratio) : new Comparison(ratio, 0, double.PositiveInfinity);
        }

        double centre = above.Sum(sample => Logs(sample).Mean()) - below.Sum(sample => Logs(sample).Mean());
        double margin = WelchMargin(all.Select(Logs));
        return new Comparison(
            ratio, Math.Min(ratio, Math.Exp(centre - margin)), Math.Max(ratio, Math.Exp(centre + margin)));
    }

    private static double[] Logs(Sample sample) => [.. sample.Values.Select(value => Math.Log(value))];

    // A zero has no logarithm, so only the side of 1 that the ratio lies on can be told.
    private static Comparison ByDifference(Sample a, Sample b, double ratio)
    {
        bool differ = Math.Abs(a.Mean - b.Mean) > WelchMargin([a.Values, b.Values]);
        return new Comparison(
            ratio,
            differ && ratio > 1 ? Math.BitIncrement(1) : 0,
            differ && ratio < 1 ? Math.BitDecrement(1) : double.PositiveInfinity);
    }

    private static double WelchMargin(IEnumerable<IReadOnlyList<double>> samples)
    {
        (double Error, int Freedom)[] terms =
            [.. samples.Where(values => values.Count > 1).Select(values =>
                (values.Variance() / values.Count, values.Count - 1))];
        double error = terms.Sum(term => term.Error);
        double freedom = 1 / terms.Sum(term => Math.Pow(term.Error / error, 2) / term.Freedom);
        return error > 0 ? Sample.CriticalT(freedom) * Math.Sqrt(error) : 0;
    }
}
