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
    private readonly TreeConditionals conditionals;

    public Core(PrunedGraph graph, bool sumOutTrees)
    {
        Graph = graph;
        Trees = new HangingTrees(graph, sumOutTrees);
        var messages = new Messages<Wide>(graph, Trees);
        fields = messages.Fields;
        conditionals = new TreeConditionals(graph, Trees, fields);
        LogScale = messages.LogScale;
        IsCore = new bool[graph.FactorCount];
        Array.ForEach(Trees.Core, factor => IsCore[factor] = true);
        AssignedFactors =
            [.. Enumerable.Range(0, graph.VariableCount).Select(variable => FactorsOf(variable).FirstOrDefault(-1))];
        LogWeights = new Ragged<double>(graph.FactorCount, factor => IsCore[factor] ? graph.LogWeights[factor].Length : 0);
        Array.ForEach(Trees.Core, AbsorbFields);
        Ranges = [.. Enumerable.Range(0, graph.FactorCount).Select(factor => RangeOf(LogWeights[factor].ToArray()))];
    }

    public PrunedGraph Graph { get; }

    public HangingTrees Trees { get; }

    public bool[] IsCore { get; }

    /// <summary>For each variable, the core factor that carries its field, or −1.</summary>
    public int[] AssignedFactors { get; }

    /// <summary>The log weights of the core's factors, with the fields. A cell is a position in its values.</summary>
    public Ragged<double> LogWeights { get; }

    /// <summary>For each core factor, its largest log weight less its smallest.</summary>
    public double[] Ranges { get; }

    /// <summary>log Z less that of the core.</summary>
    public double LogScale { get; }

    /// <summary>Whether all valid states weigh the same, so that tempering would change nothing.</summary>
    public bool IsFlat => Array.TrueForAll(Ranges, range => range < 1e-13);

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
            ReadOnlySpan<int> scope = Graph.Scopes[factor];
            for (int position = 0; position < scope.Length; position++)
            {
                if (AssignedFactors[scope[position]] == factor)
                {
                    conditionals.SumDown(factor, position, factors[factor], variables);
                }
            }
        }

        conditionals.Spread(variables, factors);
    }

    private static double RangeOf(double[] values) => values.Length == 0 ? 0 : values.Max() - values.Min();

    private void AbsorbFields(int factor)
    {
        for (int entry = 0; entry < LogWeights[factor].Length; entry++)
        {
            Wide field = conditionals.FieldAt(factor, entry, variable => AssignedFactors[variable] == factor);
            LogWeights[factor][entry] = Graph.LogWeights[factor][entry] + field.Log();
        }
    }
}
