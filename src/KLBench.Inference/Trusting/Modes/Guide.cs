using KLBench.Numerics;

namespace KLBench.Inference;

/// <summary>
/// A distribution q that gives the variables their states in turn, and looks ahead by messages n from those still to come
/// (Lindsten, Helske and Vihola, 2018). With the messages of a fixed point of BP it covers the mode that lies there.
/// <code>
/// q(x_i | x_before) ∝ φ_i(x_i) Π_{f∋i} Σ_{x_after} ψ_f(x_f) Π_{j∈f after i} n_{j→f}(x_j)        Z = ⟨ψ / q⟩_q
/// </code>
/// </summary>
internal sealed class Guide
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
    public Guide(PrunedGraph graph, Tries tries, Ragged<double> fields, Func<int, int, double> logMessage, double power = 1)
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

    /// <summary>In nanoseconds, roughly, for one joint state.</summary>
    public static double WorkOf(PrunedGraph graph) => (40.0 * graph.VariableCount) + (15.0 * graph.Unary.Values.Length)
        + graph.Scopes.Values.Sum(variable => 8 + (2.0 * graph.Size(variable)));

    /// <summary>
    /// Draws the states that each of some joint states lacks, which are −1. At a dead end the rest stay so. They all take each
    /// step together, so that its tries stay in the cache.
    /// </summary>
    /// <returns>
    /// log(ψ / q) of each, which is minus infinity at a dead end and infinity where q cannot give the state; and by factor, the
    /// node that each has come to.
    /// </returns>
    public (double[] LogRatios, Ragged<int> Cursors) Complete(int[][] draws, SeededRandom random)
    {
        var cursors = new Ragged<int>(graph.FactorCount, _ => draws.Length);
        for (int factor = 0; factor < cursors.Count; factor++)
        {
            cursors[factor].Fill(tries.Roots[factor]);
        }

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
                ratios[draw] += double.IsFinite(ratios[draw]) ? Choose(variable, own, ref state, random) : 0;
                chosen[draw] = double.IsFinite(ratios[draw]) ? state : -1;
            }

            foreach (int edge in graph.Edges[variable])
            {
                Descend(cursors[graph.FactorOfEdge[edge]], chosen);
            }
        }

        for (int factor = 0; factor < cursors.Count; factor++)
        {
            ReadOnlySpan<int> leaves = cursors[factor];
            for (int draw = 0; draw < leaves.Length; draw++)
            {
                ratios[draw] += ahead[leaves[draw]];
            }
        }

        return (ratios, cursors);
    }

    /// <summary>The entry that a leaf stands for, among those of all factors.</summary>
    public int EntryOf(int leaf) => tries.Nodes[leaf].First;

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

    /// <summary>Draws a state unless there is one, and returns its log(φ / q).</summary>
    private double Choose(int variable, Span<double> logs, ref int state, SeededRandom random)
    {
        double total = LogDomain.Sum(logs);
        if (double.IsNegativeInfinity(total))
        {
            return state < 0 ? total : -total;
        }

        double rest = state < 0 ? random.NextDouble() : -1;
        for (int next = 0; next < logs.Length && rest >= 0; next++)
        {
            state = double.IsFinite(logs[next]) ? next : state;
            rest -= Math.Exp(logs[next] - total);
        }

        return graph.Unary[variable][state] + total - logs[state];
    }

    private void Descend(Span<int> cursors, int[] states)
    {
        Tries.Node[] nodes = tries.Nodes;
        for (int draw = 0; draw < cursors.Length; draw++)
        {
            if (states[draw] is int state and >= 0)
            {
                int child = nodes[cursors[draw]].First + Math.Min(state, nodes[cursors[draw]].Count - 1);
                while (nodes[child].State != state)
                {
                    child--;
                }

                cursors[draw] = child;
            }
        }
    }
}
