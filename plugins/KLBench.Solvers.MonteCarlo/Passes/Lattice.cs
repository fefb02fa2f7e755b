using KLBench.Numerics;

namespace KLBench.Solvers.MonteCarlo;

/// <summary>All paths through the particles that one pass kept.</summary>
/// <param name="Turns">The chain.</param>
/// <param name="Layers">One before each turn and one at the end, or fewer if every particle died.</param>
/// <param name="LogZ">The estimate. Minus infinity if no path got through.</param>
/// <param name="LogLower">The weight of these paths themselves, which Z cannot lie below.</param>
/// <param name="IsWhole">Whether no state with any weight was dropped, so that all is exact.</param>
internal sealed record Lattice(Turns Turns, IReadOnlyList<Layer> Layers, double LogZ, double LogLower, bool IsWhole)
{
    public bool GetsThrough => double.IsFinite(LogZ);

    public double Bytes => Layers.Sum(layer => layer.Bytes);

    /// <summary>
    /// From the last layer to the first, z(x) = Σ q(x'|x) e^{−R(x')} z(x') over the arcs, with z = 1 at the end.
    /// </summary>
    /// <param name="isRaised">Whether each term is divided by the chance that x' was kept, which makes z an estimate.</param>
    public IEnumerable<(int Turn, Wide[] Z)> Backward(bool isRaised)
    {
        Wide[] later = [.. Enumerable.Repeat(Wide.One, Layers[^1].Nodes.Length)];
        for (int turn = Turns.Count; turn > 0; turn--)
        {
            yield return (turn, later);
            Node[] nodes = Layers[turn].Nodes;
            for (int node = 0; node < nodes.Length; node++)
            {
                if (!later[node].IsZero)
                {
                    later[node] *= Wide.Exp(-nodes[node].Cost) / Wide.From(isRaised ? nodes[node].Chance : 1);
                }
            }

            var earlier = new Wide[Layers[turn - 1].Nodes.Length];
            foreach (Arc arc in Layers[turn].Arcs)
            {
                earlier[arc.From] += Wide.From(arc.Probability) * later[arc.To];
            }

            later = earlier;
        }

        yield return (0, later);
    }

    /// <summary>The path of least cost, by Viterbi's algorithm.</summary>
    public Route Cheapest()
    {
        var sources = new int[Layers.Count][];
        double[] costs = [Layers[0].Nodes[0].Cost];
        for (int turn = 1; turn < Layers.Count; turn++)
        {
            Node[] nodes = Layers[turn].Nodes;
            double[] next = [.. Enumerable.Repeat(double.PositiveInfinity, nodes.Length)];
            sources[turn] = new int[nodes.Length];
            foreach (Arc arc in Layers[turn].Arcs)
            {
                double cost = costs[arc.From] - Math.Log(arc.Probability) + nodes[arc.To].Cost;
                if (cost < next[arc.To])
                {
                    (next[arc.To], sources[turn][arc.To]) = (cost, arc.From);
                }
            }

            costs = next;
        }

        int length = Turns.Start.Length;
        var states = new Stack<int[]>();
        for (int turn = Turns.Count, node = Array.IndexOf(costs, costs.Min()); turn >= 0; turn--)
        {
            if (Turns.BeginsStep(turn))
            {
                states.Push(Layers[turn].States.AsSpan(node * length, length).ToArray());
            }

            node = turn > 0 ? sources[turn][node] : 0;
        }

        return new Route([.. states], costs.Min());
    }
}

/// <summary>A joint state at each time, and its plan cost.</summary>
internal sealed record Route(IReadOnlyList<int[]> States, double Cost);
