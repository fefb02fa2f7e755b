namespace KLBench.Solvers.Exact;

/// <summary>A cost to go, and how far it can be trusted.</summary>
/// <param name="Costs">v of each state.</param>
/// <param name="Errors">A bound on the error of each, or null if none could be shown.</param>
/// <param name="Residual">The most by which one more step would change any, in nats.</param>
internal sealed record Values(double[] Costs, double[]? Errors, double Residual)
{
    /// <summary>An error within this, relative to 1 + |v|, is rounding.</summary>
    public const double Tolerance = 1e-8;

    public int Iterations { get; init; } = 1;

    /// <summary>Whether it was found without subtracting, which keeps its digits however loose the bound is.</summary>
    public bool IsStable { get; init; }

    /// <summary>The most by which any v changes, over a relative change of the costs. It is 0 if it was not found.</summary>
    public double Sensitivity { get; init; }

    public bool IsExact => IsStable || AreWithin(floor: 1);

    /// <summary>
    /// For values that are measured from the least, and so are near 0 where it matters. A bound takes every rounding at its
    /// worst, which makes it about 100 times too wide.
    /// </summary>
    public bool AreDifferencesExact => AreWithin(floor: 100);

    private bool AreWithin(double floor) =>
        Errors is not null && Costs.Zip(Errors).All(state => state.Second <= Tolerance * (floor + Math.Abs(state.First)));
}
