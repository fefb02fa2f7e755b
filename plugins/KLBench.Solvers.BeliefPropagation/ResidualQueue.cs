namespace KLBench.Solvers.BeliefPropagation;

/// <summary>A tournament tree that finds the factor with the largest residual, as residuals change, without allocating.</summary>
internal sealed class ResidualQueue
{
    private readonly double[] residuals;

    // Node k holds the winner of nodes 2k and 2k+1; the second half holds the factors themselves.
    private readonly int[] winners;

    /// <summary>Starts with every factor below any residual.</summary>
    public ResidualQueue(int factorCount)
    {
        residuals = new double[factorCount];
        Array.Fill(residuals, -1);
        winners = new int[2 * factorCount];
        for (int node = winners.Length - 1; node > 0; node--)
        {
            winners[node] = node >= factorCount ? node - factorCount : winners[2 * node];
        }
    }

    public int Largest => winners[1];

    public void Set(int factor, double residual)
    {
        residuals[factor] = residual;
        for (int node = (factor + residuals.Length) / 2; node > 0; node /= 2)
        {
            int left = winners[2 * node];
            int right = winners[(2 * node) + 1];
            winners[node] = residuals[right] > residuals[left] ? right : left;
        }
    }
}
