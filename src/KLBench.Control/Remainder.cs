namespace KLBench.Control;

/// <summary>
/// Charges a rollout of N steps for what would follow them, so that stopping early flatters no policy. With the solver's cost to
/// go v, that is γᴺ v(x_N) if discounted, and (v(x_N) − v(x_0)) / N for the average cost.
/// </summary>
internal sealed class Remainder(OpenChain open, Unrolled unrolled, ChainSolution answer)
{
    // In nats: the most by which a converged cost to go is taken to be off.
    private const double ConvergedError = 0.05;

    /// <summary>False if the remainder counts for much, and the solver cannot vouch for its cost to go.</summary>
    private bool IsKnown =>
        !unrolled.IsCutShort || answer.IsExact || (Width is not null && double.IsFinite(ValueOf([.. open.Start])));

    /// <summary>How far apart a converged answer's bounds are. An approximation is charged for that too.</summary>
    private double? Width => answer.Status == SolveStatus.Converged ? answer.LogZUpper - answer.LogZLower : null;

    /// <summary>The whole cost of a rollout, or NaN if that is not known.</summary>
    /// <param name="cost">That of its steps.</param>
    /// <param name="last">Where it stopped.</param>
    public double Close(double cost, int[] last)
    {
        int steps = unrolled.Horizon;
        double doubt = Width ?? 0;
        double rest = open.Horizon switch
        {
            OpenHorizon.FirstExit => 0,
            OpenHorizon.Discounted => Math.Pow(open.Discount, steps) * (ValueOf(last) + doubt),
            _ => ((ValueOf(last) - ValueOf([.. open.Start])) / steps) + Math.Min(doubt, ConvergedError / steps),
        };
        if (double.IsFinite(rest))
        {
            return IsKnown ? cost + rest : double.NaN;
        }

        // An exact solver withholds a v that is only one choice among several. With any of them the sum comes to the optimum.
        return answer is { IsExact: true, LogZ: { } logZ } ? -logZ : unrolled.IsCutShort ? double.NaN : cost;
    }

    private double ValueOf(int[] state) => answer.Policy?.CostToGo(0, state) ?? double.NaN;
}
