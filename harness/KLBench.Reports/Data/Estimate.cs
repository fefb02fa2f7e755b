using KLBench.Harness;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace KLBench.Reports;

/// <summary>A group's typical value, with an interval. It is infinite if failures decide it.</summary>
/// <param name="Value">The median, the mean or the share.</param>
/// <param name="Low">The interval's lower end.</param>
/// <param name="High">Its upper end.</param>
/// <param name="Confidence">How often such an interval holds the true value; 0 if there is none.</param>
/// <param name="Count">The values that it rests on.</param>
internal sealed record Estimate(double Value, double Low, double High, double Confidence, int Count)
{
    public const double Level = 0.95;

    private const double Tail = (1 - Level) / 2;

    /// <summary>Null if the measure applies to none of the runs.</summary>
    public static Estimate? Of(Measure measure, IReadOnlyList<RunRecord> records, bool isMean = false)
    {
        double[] values = measure.Sample(records);
        if (values.Length == 0)
        {
            return null;
        }

        if (measure.IsShare)
        {
            return OfShare(values.Count(value => value > 0), values.Length);
        }

        bool hasFailure = records.Any(record => !record.Result.HasSolved && measure.Read(record) is null);
        return isMean ? OfMean(hasFailure ? [double.PositiveInfinity] : values) : OfMedian(values);
    }

    /// <summary>The interval lies between two order statistics, so it assumes nothing about the distribution.</summary>
    public static Estimate OfMedian(IEnumerable<double> values)
    {
        double[] sorted = [.. values.Order()];
        int left = 0;
        while (Binomial.CDF(0.5, sorted.Length, left + 1) <= Tail)
        {
            left++;
        }

        double confidence = sorted.Length == 1 ? 0 : 1 - (2 * Binomial.CDF(0.5, sorted.Length, left));
        return new Estimate(Measure.Median(sorted), sorted[left], sorted[^(left + 1)], confidence, sorted.Length);
    }

    /// <summary>Student's interval. One failure leaves no mean.</summary>
    public static Estimate OfMean(IReadOnlyList<double> values)
    {
        double mean = values.Average();
        if (values.Count == 1 || !double.IsFinite(mean))
        {
            return new Estimate(mean, mean, mean, 0, values.Count);
        }

        double margin = StudentT.InvCDF(0, 1, values.Count - 1, 1 - Tail) * values.StandardDeviation() / Math.Sqrt(values.Count);
        return new Estimate(mean, mean - margin, mean + margin, Level, values.Count);
    }

    /// <summary>Clopper and Pearson's interval.</summary>
    public static Estimate OfShare(int successes, int count) => new(
        (double)successes / count,
        successes == 0 ? 0 : Beta.InvCDF(successes, count - successes + 1, Tail),
        successes == count ? 1 : Beta.InvCDF(successes + 1, count - successes, 1 - Tail),
        Level,
        count);
}
