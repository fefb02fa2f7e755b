namespace KLBench.Solvers.MonteCarlo;

/// <summary>
/// What was learned about the cost ahead of one turn: a + b R(x) + c d(x) + Σ_i g_i(x_i), where d is the fewest moves to an end.
/// b says for how many steps the present cost will last.
/// </summary>
/// <param name="Constant">a.</param>
/// <param name="PerCost">b.</param>
/// <param name="PerMove">c.</param>
/// <param name="Tables">g, by coordinate and value. It may be empty.</param>
internal sealed record Fit(double Constant, double PerCost, double PerMove, double[][] Tables)
{
    /// <summary>The mean of R over the states that it was fitted to.</summary>
    public double MeanCost { get; init; }

    /// <summary>With another b, and the same value at the mean cost.</summary>
    public Fit WithSlope(double perCost) =>
        this with { Constant = Constant - ((perCost - PerCost) * MeanCost), PerCost = perCost };

    public double At(ReadOnlySpan<int> state, Arrival arrival)
    {
        double ahead = Constant + (PerCost * arrival.Cost) + (PerMove * arrival.Distance);
        for (int coordinate = 0; coordinate < Tables.Length; coordinate++)
        {
            ahead += Tables[coordinate][state[coordinate]];
        }

        return ahead;
    }
}
