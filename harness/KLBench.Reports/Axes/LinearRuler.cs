namespace KLBench.Reports;

/// <summary>An axis with ticks at the multiples of a round step.</summary>
internal sealed record LinearRuler(double Low, double High) : Ruler(Low, High)
{
    /// <summary>Whether only whole numbers get ticks.</summary>
    public bool IsWhole { get; init; }

    public static LinearRuler Around(IReadOnlyList<double> values)
    {
        (double low, double high) = values.Count > 0 ? (values.Min(), values.Max()) : (0, 1);

        // Values that differ by rounding alone are one value.
        bool isFlat = high - low <= 1e-9 * Math.Abs(high);
        double margin = isFlat ? Math.Max(0.1 * Math.Abs(high), high == 0 ? 1 : 0) : Padding * (high - low);
        return new LinearRuler(low - margin, high + margin);
    }

    protected override IEnumerable<Tick[]> Choices(AxisRoom room)
    {
        bool isWhole = IsWhole || (Tried.Count > 0 && Tried.All(double.IsInteger));
        double least = Math.Max(Math.Min(Apart(room.AreStacked ? 1.9 : 2.5, room), (High - Low) / 5), isWhole ? 1 : 0);
        foreach (double step in RoundSteps(least, High - Low))
        {
            double[] values = Multiples(step, Low, High);
            yield return [.. values.Zip(TickLabels.Even(values, step), (value, label) => new Tick(value, label))];
        }
    }
}
