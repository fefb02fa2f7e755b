using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.ClusterVariation;

/// <summary>The non-zero entries of a cluster: the product of its factors, and of some variables' own weights.</summary>
internal sealed class ClusterTable
{
    private readonly PrunedGraph graph;

    /// <param name="graph">The model.</param>
    /// <param name="cluster">The variables and factors.</param>
    /// <param name="reserve">Is told of the number of entries before they are made, and may refuse.</param>
    public ClusterTable(PrunedGraph graph, Cluster cluster, Action<double> reserve)
    {
        this.graph = graph;
        Variables = cluster.Variables;
        States = new int[Variables.Length];
        var bound = new HashSet<int>();
        IEnumerable<int> factors = cluster.Factors.Concat(cluster.Constraints);
        foreach (int factor in factors.OrderByDescending(factor => graph.Scopes[factor].Length))
        {
            Span<double> logWeights = cluster.Constraints.Contains(factor)
                ? new double[graph.LogWeights[factor].Length]
                : graph.LogWeights[factor];
            Multiply(graph.Scopes[factor].ToArray(), graph.States[factor], logWeights, bound, reserve);
        }

        foreach (int variable in Variables.Except(bound).ToArray())
        {
            int size = graph.Size(variable);
            Multiply([variable], [.. Enumerable.Range(0, size)], new double[size], bound, reserve);
        }
    }

    public int[] Variables { get; }

    /// <summary>The states of the first entry, then those of the second, and so on.</summary>
    public int[] States { get; private set; }

    public double[] LogWeights { get; private set; } = [0];

    public int Count => LogWeights.Length;

    public long[] KeysOf(ReadOnlySpan<int> variables) => JointKeys.Of(graph, variables, Variables, States);

    public void AddOwnWeights(int variable)
    {
        long[] states = KeysOf([variable]);
        for (int entry = 0; entry < Count; entry++)
        {
            LogWeights[entry] += graph.Unary[variable][(int)states[entry]];
        }
    }

    /// <summary>
    /// Drops the entries whose state of some variables is not among those given, and says whether there were any.
    /// </summary>
    public bool Restrict(int[] variables, HashSet<long> allowed)
    {
        long[] keys = KeysOf(variables);
        if (Array.TrueForAll(keys, allowed.Contains))
        {
            return false;
        }

        int[] kept = [.. Enumerable.Range(0, Count).Where(entry => allowed.Contains(keys[entry]))];
        States = [.. kept.SelectMany(entry => States.Skip(entry * Variables.Length).Take(Variables.Length))];
        LogWeights = [.. kept.Select(entry => LogWeights[entry])];
        return true;
    }

    private void Multiply(
        int[] scope, ReadOnlySpan<int> rows, ReadOnlySpan<double> logWeights, HashSet<int> bound, Action<double> reserve)
    {
        int[] shared = [.. scope.Where(bound.Contains)];
        var matches = new RowIndex<long>(JointKeys.Of(graph, shared, scope, rows));
        long[] ownKeys = KeysOf(shared);
        double count = ownKeys.Sum(key => (double)matches[key].Length);
        reserve(count);

        int[] positions = [.. scope.Select(variable => Array.IndexOf(Variables, variable))];
        var states = new int[(int)count * Variables.Length];
        var products = new double[(int)count];
        int next = 0;
        for (int entry = 0; entry < ownKeys.Length; entry++)
        {
            foreach (int row in matches[ownKeys[entry]])
            {
                Span<int> joined = states.AsSpan(next * Variables.Length, Variables.Length);
                States.AsSpan(entry * Variables.Length, Variables.Length).CopyTo(joined);
                for (int position = 0; position < scope.Length; position++)
                {
                    joined[positions[position]] = rows[(row * scope.Length) + position];
                }

                products[next++] = LogWeights[entry] + logWeights[row];
            }
        }

        (States, LogWeights) = (states, products);
        bound.UnionWith(scope);
    }
}
