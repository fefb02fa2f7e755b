namespace KLBench.Traps;

internal static class Logs
{
    public static double Add(double first, double second) => Math.Min(first, second) is var least && double.IsFinite(least)
        ? Math.Max(first, second) + Math.Log(1 + Math.Exp(-Math.Abs(first - second)))
        : Math.Max(first, second);

    public static double Sum(IEnumerable<double> logs) => logs.Aggregate(double.NegativeInfinity, Add);

    public static double Choose(int count, int chosen) =>
        Enumerable.Range(0, chosen).Sum(taken => Math.Log((count - taken) / (taken + 1.0)));

    /// <summary>Where a rising function passes 0, by bisection.</summary>
    public static double Root(Func<double, double> rising, double low, double high)
    {
        for (int step = 0; step < 24; step++)
        {
            double middle = (low + high) / 2;
            (low, high) = rising(middle) < 0 ? (middle, high) : (low, middle);
        }

        return low;
    }
}
