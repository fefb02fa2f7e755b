using System.Numerics.Tensors;

namespace KLBench.Solvers.MonteCarlo;

/// <summary>
/// Ranks each candidate only among those that are like it in some way, so that a strategy which is far behind now is not lost.
/// A stratum has the candidates with one value of one coordinate, those as far from the leader, or those as far from an end.
/// </summary>
internal sealed class Strata(Turns turns)
{
    // Of the priorities, which under steep costs would otherwise span more than a double can.
    private const double Power = 0.25;

    private readonly double[] bests = new double[turns.CellCount + turns.Sizes.Length + turns.Chain.Horizon + 2];
    private readonly int[] own = new int[turns.Sizes.Length + 2];

    /// <summary>Replaces each priority by its highest standing in a stratum: over the best there, and their number.</summary>
    public void Rank(Candidates candidates, ReadOnlySpan<Arrival> arrivals, Span<double> priorities)
    {
        ReadOnlySpan<int> leader = candidates.State(TensorPrimitives.IndexOfMax<double>(priorities));
        var sizes = new double[bests.Length];
        Array.Fill(bests, double.NegativeInfinity);
        for (int candidate = 0; candidate < priorities.Length; candidate++)
        {
            foreach (int stratum in Of(candidates.State(candidate), arrivals[candidate], leader))
            {
                bests[stratum] = Math.Max(bests[stratum], priorities[candidate]);
                sizes[stratum]++;
            }
        }

        for (int stratum = 0; stratum < bests.Length; stratum++)
        {
            bests[stratum] = double.IsFinite(bests[stratum]) ? (Power * bests[stratum]) + Math.Log(sizes[stratum]) : 0;
        }

        for (int candidate = 0; candidate < priorities.Length; candidate++)
        {
            double bar = double.MaxValue;
            foreach (int stratum in Of(candidates.State(candidate), arrivals[candidate], leader))
            {
                bar = Math.Min(bar, bests[stratum]);
            }

            priorities[candidate] = (Power * priorities[candidate]) - bar;
        }
    }

    private int[] Of(ReadOnlySpan<int> state, Arrival arrival, ReadOnlySpan<int> leader)
    {
        if (double.IsPositiveInfinity(arrival.Cost))
        {
            return [];
        }

        for (int coordinate = 0; coordinate < state.Length; coordinate++)
        {
            own[coordinate] = turns.CellOf(coordinate, state[coordinate]);
        }

        own[^2] = turns.CellCount + TensorPrimitives.HammingDistance(state, leader);
        own[^1] = turns.CellCount + state.Length + 1 + arrival.Distance;
        return own;
    }
}
