using IndexLab.Harness.Results;

namespace IndexLab.Reporting;

/// <summary>A median and its error bar, in the unit of the axis.</summary>
internal readonly record struct Mark(double Value, double Low, double High)
{
    /// <summary>An error bar too short to see is not drawn.</summary>
    public bool HasError => High - Low > 0.01 * Value;

    public static Mark Of(Sample sample, Unit unit) => new(
        sample.Median / unit.Size,
        Math.Clamp(sample.Mean - sample.Margin ?? sample.Median, Math.Min(0, sample.Median), sample.Median) / unit.Size,
        Math.Max(sample.Mean + sample.Margin ?? 0, sample.Median) / unit.Size);
}
