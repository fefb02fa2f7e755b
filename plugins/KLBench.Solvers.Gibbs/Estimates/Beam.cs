using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.Gibbs;

/// <summary>
/// Counts the states that the zeros allow, by a walk along a route that keeps a bounded number of frontier states.
/// A state survives with a probability in proportion to an importance proposal and is weighted up by as much, which
/// keeps the count unbiased (Fearnhead and Clifford, 2003).
/// </summary>
internal sealed class Beam
{
    private readonly Route route;
    private readonly List<Arc[]> arcs = [];

    // For each stage, the weighted number of ways to each node before it.
    private readonly List<Wide[]> counts = [];

    /// <summary>Without a lookahead to choose by, it gives up where it would have to drop a state.</summary>
    public Beam(
        Route route, Lookahead? lookahead, int width, int variableCount, SeededRandom random, CancellationToken cancellation)
    {
        this.route = route;
        var frontier = new Frontier();
        var states = new int[variableCount];
        var found = new List<Arc>();
        Wide[] ways = [Wide.One];
        frontier.Restart();
        foreach ((int index, Stage stage) in route.Stages.Index())
        {
            cancellation.ThrowIfCancellationRequested();
            if (ways.Length > width)
            {
                IsExhaustive = false;
                if (lookahead is null)
                {
                    return;
                }

                Thin(ways, lookahead.Proposal(index - 1, frontier, ways), width, random);
            }

            found.Clear();
            frontier.Advance(stage, states, found, Array.ConvertAll(ways, count => !count.IsZero));
            arcs.Add([.. found]);
            counts.Add(ways);
            var next = new Wide[frontier.Count];
            foreach (Arc arc in found)
            {
                next[arc.To] += ways[arc.From];
            }

            ways = next;
        }

        Count = WeightSpan.Sum<Wide>(ways);
    }

    public Wide Count { get; }

    /// <summary>Whether nothing was dropped, so that the count is exact.</summary>
    public bool IsExhaustive { get; } = true;

    /// <summary>Draws the route's variables, from the last stage back.</summary>
    public void Draw(int[] states, SeededRandom random)
    {
        int node = 0;
        for (int stage = arcs.Count - 1; stage >= 0; stage--)
        {
            Arc chosen = default;
            Wide total = default;
            foreach (Arc arc in arcs[stage])
            {
                if (arc.To == node)
                {
                    total += counts[stage][arc.From];
                    if (random.NextDouble() < (counts[stage][arc.From] / total).ToDouble())
                    {
                        chosen = arc;
                    }
                }
            }

            route.Stages[stage].Assign(chosen.Entry, states);
            node = chosen.From;
        }
    }

    /// <summary>Writes the share of the counted states in which each of the route's variables has each state.</summary>
    public void Marginalize(Ragged<double> marginals)
    {
        // The share of the counted states that pass through each node after the stage.
        Wide[] later = [Wide.One];
        for (int index = arcs.Count - 1; index >= 0; index--)
        {
            Stage stage = route.Stages[index];
            var arrivals = new Wide[later.Length];
            foreach (Arc arc in arcs[index])
            {
                arrivals[arc.To] += counts[index][arc.From];
            }

            var earlier = new Wide[counts[index].Length];
            foreach (Arc arc in arcs[index])
            {
                Wide share = later[arc.To] * counts[index][arc.From] / arrivals[arc.To];
                earlier[arc.From] += share;

                // Only an impossible state may come out as zero.
                double probability = share.IsZero ? 0 : Math.Max(share.ToDouble(), double.Epsilon);
                foreach (int position in stage.NewPositions)
                {
                    marginals[stage.Scope[position]][stage.StateOf(arc.Entry, position)] += probability;
                }
            }

            later = earlier;
        }
    }

    /// <summary>Systematic sampling with probabilities min(1, width · proposal).</summary>
    private static void Thin(Wide[] ways, double[] proposal, int width, SeededRandom random)
    {
        double position = random.NextDouble();
        for (int node = 0; node < ways.Length; node++)
        {
            double chance = Math.Min(1, width * proposal[node]);
            position += chance;
            ways[node] = position >= 1 && chance > 0 ? ways[node] / Wide.From(chance) : default;
            position -= position >= 1 ? 1 : 0;
        }
    }
}
