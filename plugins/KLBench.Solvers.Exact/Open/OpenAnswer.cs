namespace KLBench.Solvers.Exact;

/// <summary>What was found for an open chain.</summary>
/// <param name="Cost">The optimal cost from the start. It is infinite if there is no way, and NaN if it is not known.</param>
/// <param name="Error">A bound on its error, if one was shown.</param>
/// <param name="Residual">The most by which one more step would change any value.</param>
/// <param name="IsExact">Whether all values are right up to rounding.</param>
internal sealed record OpenAnswer(double Cost, double? Error, double Residual, bool IsExact)
{
    public int Iterations { get; init; } = 1;

    /// <summary>v by each state's number, if it was found.</summary>
    public double[]? Costs { get; init; }

    /// <summary>False if only the average cost is right up to rounding. Any values then steer as well as the true ones.</summary>
    public bool HasSettledCosts { get; init; } = true;

    /// <inheritdoc cref="Inference.ValuePolicy.IsArbitrary"/>
    public Func<int, bool> IsArbitrary { get; init; } = _ => false;

    public IReadOnlyList<int>? Cheapest { get; init; }

    /// <summary>Why there is no cost.</summary>
    public string? Failure { get; private init; }

    public static OpenAnswer Hopeless(int count) =>
        new(double.PositiveInfinity, 0, 0, IsExact: true) { Costs = [.. Enumerable.Repeat(double.PositiveInfinity, count)] };

    public static OpenAnswer Failed(string cause) => new(double.NaN, null, 0, IsExact: false) { Failure = cause };

    /// <param name="network">The states that were solved for.</param>
    /// <param name="values">Their values.</param>
    /// <param name="costs">v of all other states, to which these are added.</param>
    public static OpenAnswer Of(Network network, Values values, double[] costs)
    {
        network.Scatter(values.Costs, costs);
        double? error = network.Members is [0, ..] ? values.Errors?[0] : 0;
        return new OpenAnswer(costs[0], error, values.Residual, values.IsExact) { Costs = costs, Iterations = values.Iterations };
    }
}
