namespace KLBench.Solvers.MonteCarlo;

/// <summary>A policy whose very first move has the probabilities that all passes together give it.</summary>
internal sealed class OpeningPolicy(IPolicy rest, double[] opening) : IPolicy
{
    public double CostToGo(int time, ReadOnlySpan<int> state) => rest.CostToGo(time, state);

    public double[] MoveProbabilities(int time, int agent, ReadOnlySpan<int> state)
    {
        double[] usual = rest.MoveProbabilities(time, agent, state);
        if ((time, agent) != (0, 0) || usual.Length != opening.Length)
        {
            return usual;
        }

        // A move that the rest of the policy cannot follow up is left out.
        double[] weights = [.. opening.Zip(usual, (share, own) => own > 0 ? share : 0)];
        double sum = weights.Sum();
        return sum > 0 ? [.. weights.Select(weight => weight / sum)] : usual;
    }
}
