using KLBench.Numerics;

namespace KLBench.Inference;

/// <summary>
/// A distribution q that gives the variables their states in turn, and looks ahead by messages n from those still to come
/// (Lindsten, Helske and Vihola, 2018). With the messages of a fixed point of BP it covers the mode that lies there.
/// <code>
/// q(x_i | x_before) ∝ φ_i(x_i) Π_{f∋i} Σ_{x_after} ψ_f(x_f) Π_{j∈f after i} n_{j→f}(x_j)
/// </code>
/// </summary>
internal sealed class MessageGuide : Guide
{
    private readonly PrunedGraph graph;
    private readonly Tries tries;
    private readonly Ragged<double> fields;
    private readonly int largestSize;

    // For each node of the tries, the log of its sum over x_after.
    private readonly double[] ahead;

    /// <param name="graph">The graph.</param>
    /// <param name="tries">Its factors.</param>
    /// <param name="fields">log φ, which need not be the graph's own.</param>
    /// <param name="logMessage">log n, by edge and state.</param>
    /// <param name="power">Of ψ. A high one makes q greedy.</param>
    public MessageGuide(
        PrunedGraph graph, Tries tries, Ragged<double> fields, Func<int, int, double> logMessage, double power = 1)
    {
        (this.graph, this.tries, this.fields) = (graph, tries, fields);
        ahead = new double[tries.Nodes.Length];
        largestSize = Enumerable.Range(0, graph.VariableCount).Select(graph.Size).DefaultIfEmpty().Max();
        var terms = new double[largestSize];
        for (int node = ahead.Length - 1; node >= 0; node--)
        {
            (_, _, int first, int count) = tries.Nodes[node];
            for (int child = 0; child < count; child++)
            {
                (int edge, int state, _, _) = tries.Nodes[first + child];
                terms[child] = ahead[first + child] + logMessage(edge, state);
            }

            ahead[node] = count == 0 ? power * graph.LogWeights.Values[first] : LogDomain.Sum(terms.AsSpan(0, count));
        }
    }

    /// <summary>All draws take each step together, so that its tries stay in the cache.</summary>
    public override (double[] LogRatios, Ragged<int> Cursors) Complete(int[][] draws, SeededRandom random)
    {
        Ragged<int> cursors = tries.Begin(draws.Length);
        double[] ratios = [.. draws.Select(_ => graph.LogConstant)];
        var logs = new double[draws.Length * largestSize];
        var chosen = new int[draws.Length];
        foreach (int variable in tries.Order)
        {
            int size = graph.Size(variable);
            Weigh(variable, cursors, logs.AsSpan(0, size * draws.Length));
            for (int draw = 0; draw < draws.Length; draw++)
            {
                ref int state = ref draws[draw][variable];
                Span<double> own = logs.AsSpan(draw * size, size);
                ratios[draw] += double.IsFinite(ratios[draw]) ? Choose(own, ref state, random) : 0;
                chosen[draw] = double.IsFinite(ratios[draw]) ? state : -1;
                ratios[draw] += chosen[draw] < 0 ? 0 : graph.Unary[variable][state];
            }

            tries.Descend(variable, cursors, chosen);
        }

        tries.AddLogWeights(cursors, ratios);
        return (ratios, cursors);
    }

    /// <summary>For each draw, log q of each state up to a constant.</summary>
    private void Weigh(int variable, Ragged<int> cursors, Span<double> logs)
    {
        Tries.Node[] nodes = tries.Nodes;
        int size = graph.Size(variable);
        for (int row = 0; row < logs.Length; row += size)
        {
            fields[variable].CopyTo(logs[row..]);
        }

        foreach (int edge in graph.Edges[variable])
        {
            int row = 0;
            foreach (int cursor in cursors[graph.FactorOfEdge[edge]])
            {
                (int child, int end) = (nodes[cursor].First, nodes[cursor].First + nodes[cursor].Count);
                for (int state = 0; state < size; state++)
                {
                    logs[row++] += child < end && nodes[child].State == state ? ahead[child++] : double.NegativeInfinity;
                }
            }
        }
    }
}
