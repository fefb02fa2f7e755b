using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.Gibbs;

/// <summary>
/// The part of the graph that is sampled. Trees that hang from it are summed out exactly, and their marginals follow
/// from the core's, which takes no time in a sweep and adds no noise.
/// </summary>
internal sealed class Core
{
    private readonly Ragged<Wide> fields;
    private readonly Ragged<double> conditionals;

    public Core(PrunedGraph graph, bool sumOutTrees)
    {
        Graph = graph;
        Trees = new HangingTrees(graph, sumOutTrees);
        var messages = new Messages<Wide>(graph, Trees);
        fields = messages.Fields;
        LogScale = messages.LogScale;
        IsCore = new bool[graph.FactorCount];
        Array.ForEach(Trees.Core, factor => IsCore[factor] = true);
        AssignedFactors =
            [.. Enumerable.Range(0, graph.VariableCount).Select(variable => FactorsOf(variable).FirstOrDefault(-1))];
        LogWeights = new Ragged<double>(graph.FactorCount, factor => IsCore[factor] ? graph.LogWeights[factor].Length : 0);
        Array.ForEach(Trees.Core, AbsorbFields);
        conditionals = graph.LogWeights.Like<double>();
        Trees.Inward.ForEach(Condition);
    }

    public PrunedGraph Graph { get; }

    public HangingTrees Trees { get; }

    public bool[] IsCore { get; }

    /// <summary>For each variable, the core factor that carries its field, or −1.</summary>
    public int[] AssignedFactors { get; }

    /// <summary>The log weights of the core's factors, with the fields. A cell is a position in its values.</summary>
    public Ragged<double> LogWeights { get; }

    /// <summary>log Z less that of the core.</summary>
    public double LogScale { get; }

    /// <summary>Whether all valid states weigh the same, so that tempering would change nothing.</summary>
    public bool IsFlat => Trees.Core.All(factor =>
    {
        double[] logWeights = LogWeights[factor].ToArray();
        return logWeights.Max() - logWeights.Min() < 1e-13;
    });

    public IEnumerable<int> FactorsOf(int variable) =>
        Graph.Edges[variable].ToArray().Select(edge => Graph.FactorOfEdge[edge]).Where(factor => IsCore[factor]);

    /// <summary>Writes all marginals of the graph, given the probability of each cell.</summary>
    public void Spread(ReadOnlySpan<double> cells, Ragged<double> variables, Ragged<double> factors)
    {
        for (int variable = 0; variable < variables.Count; variable++)
        {
            WeightSpan.ToProbabilities<Wide>(fields[variable], variables[variable]);
        }

        foreach (int factor in Trees.Core)
        {
            cells.Slice(LogWeights.Start(factor), factors[factor].Length).CopyTo(factors[factor]);
            SumDown(factor, factors[factor], variables, variable => AssignedFactors[variable] == factor);
        }

        for (int index = Trees.Inward.Count - 1; index >= 0; index--)
        {
            (int factor, int position, int arity) = Locate(Trees.Inward[index]);
            int root = Graph.Scopes[factor][position];
            Span<double> marginal = factors[factor];
            for (int entry = 0; entry < marginal.Length; entry++)
            {
                marginal[entry] = conditionals[factor][entry] * variables[root][Graph.States[factor][(entry * arity) + position]];
            }

            SumDown(factor, marginal, variables, variable => variable != root);
        }
    }

    private (int Factor, int Position, int Arity) Locate(int edge)
    {
        int factor = Graph.FactorOfEdge[edge];
        return (factor, edge - Graph.Scopes.Start(factor), Graph.Scopes[factor].Length);
    }

    private void SumDown(int factor, ReadOnlySpan<double> marginal, Ragged<double> variables, Func<int, bool> isWanted)
    {
        ReadOnlySpan<int> scope = Graph.Scopes[factor];
        ReadOnlySpan<int> states = Graph.States[factor];
        for (int position = 0; position < scope.Length; position++)
        {
            Span<double> target = isWanted(scope[position]) ? variables[scope[position]] : [];
            target.Clear();
            for (int entry = 0; !target.IsEmpty && entry < marginal.Length; entry++)
            {
                target[states[(entry * scope.Length) + position]] += marginal[entry];
            }
        }
    }

    /// <summary>The product of the fields of some of a factor's variables, at one entry.</summary>
    private Wide FieldAt(int factor, int entry, Func<int, bool> isIncluded)
    {
        ReadOnlySpan<int> scope = Graph.Scopes[factor];
        Wide product = Wide.One;
        for (int position = 0; position < scope.Length; position++)
        {
            int state = Graph.States[factor][(entry * scope.Length) + position];
            product *= isIncluded(scope[position]) ? fields[scope[position]][state] : Wide.One;
        }

        return product;
    }

    private void AbsorbFields(int factor)
    {
        for (int entry = 0; entry < LogWeights[factor].Length; entry++)
        {
            LogWeights[factor][entry] = Graph.LogWeights[factor][entry]
                + FieldAt(factor, entry, variable => AssignedFactors[variable] == factor).Log();
        }
    }

    /// <summary>The probability of each entry of a tree's factor, given its variable towards the core.</summary>
    private void Condition(int rootEdge)
    {
        (int factor, int position, int arity) = Locate(rootEdge);
        int root = Graph.Scopes[factor][position];
        var weights = new Wide[conditionals[factor].Length];
        var sums = new Wide[Graph.Size(root)];
        for (int entry = 0; entry < weights.Length; entry++)
        {
            weights[entry] = Wide.Exp(Graph.LogWeights[factor][entry]) * FieldAt(factor, entry, variable => variable != root);
            sums[Graph.States[factor][(entry * arity) + position]] += weights[entry];
        }

        for (int entry = 0; entry < weights.Length; entry++)
        {
            conditionals[factor][entry] = (weights[entry] / sums[Graph.States[factor][(entry * arity) + position]]).ToDouble();
        }
    }
}
