namespace KLBench.Reports;

/// <summary>An axis whose places are logarithms to base 10. Zeros get a place of their own, below a break.</summary>
/// <param name="Least">The lowest place of a positive value.</param>
/// <param name="High">The upper end.</param>
/// <param name="Gap">The distance from there down to 0's place; 0 if there is none.</param>
internal sealed record LogRuler(double Least, double High, double Gap) : Ruler(Least - (1.5 * Gap), High)
{
    private const double GapShare = 0.12;

    public override double? Break => Gap > 0 ? Least - (0.4 * Gap) : null;

    protected override Tick[] Fixed => Gap > 0 ? [new Tick(Place(0), "0")] : [];

    public static LogRuler Around(IReadOnlyList<double> values)
    {
        double[] places = [.. values.Where(value => value > 0).Select(value => Math.Log10(value))];
        double margin = Math.Max(Padding * (places.Max() - places.Min()), 0.04);
        (double least, double high) = (places.Min() - margin, places.Max() + margin);
        return new LogRuler(least, high, values.Contains(0) ? GapShare * (high - least) : 0);
    }

    public override double Place(double value) => value == 0 && Gap > 0 ? Least - Gap : Math.Log10(value);

    protected override IEnumerable<Tick[]> Choices(AxisRoom room)
    {
        // A short axis has too few powers of ten.
        bool isShort = Multiples(1, Least, High).Length < 2;
        if (isShort && Within(1, 2, 5).Length < 3)
        {
            (double low, double high) = (Math.Pow(10, Least), Math.Pow(10, High));
            foreach (double step in RoundSteps((high - low) / 6, high - low))
            {
                double[] values = Multiples(step, low, high);
                yield return [.. values.Zip(TickLabels.Even(values, step), (value, label) => new Tick(Place(value), label))];
            }
        }

        if (High - Least < 2)
        {
            yield return TicksAt(Within(1, 2, 5));
        }

        Tick[] minor = Apart(2, room) < 1 ? [.. Within(2, 3, 4, 5, 6, 7, 8, 9).Select(value => new Tick(Place(value), ""))] : [];
        for (int stride = 1; stride <= Math.Max(1, High - Least) + 1; stride++)
        {
            double[] powers = Multiples(stride, Least, High);
            Tick[] major = [.. powers.Zip(TickLabels.Powers(powers), (power, label) => new Tick(power, label))];
            yield return [.. major, .. stride == 1 ? minor : []];
        }
    }

    /// <summary>The values on the axis that are one of these digits times a power of ten.</summary>
    private double[] Within(params double[] digits) =>
    [
        .. from power in Multiples(1, Least - 1, High)
           from digit in digits
           let place = power + Math.Log10(digit)
           where place >= Least && place <= High
           select digit * Math.Pow(10, power),
    ];
}
