using KLBench.Numerics;

namespace KLBench.Inference;

/// <summary>
/// The pass out along hanging trees, for a solver that finds the core's marginals without messages:
/// p(x_a) = p(x_a | x_root) p(x_root). The conditionals are worked out once, so each pass is a product in doubles.
/// TableBenchmarks' "passes outwards" sets it beside <see cref="Messages{T}"/>.
/// </summary>
public sealed class TreeConditionals
{
    private readonly PrunedGraph graph;
    private readonly HangingTrees trees;

    // For each variable, its own weights times the messages from the trees that hang from it.
    private readonly Ragged<Wide> fields;

    // For each factor of a tree, the probability of each entry given the factor's variable towards the core.
    private readonly Ragged<double> conditionals;

    public TreeConditionals(PrunedGraph graph, HangingTrees trees, Ragged<Wide> fields)
    {
        this.graph = graph;
        this.trees = trees;
        this.fields = fields;
        conditionals = graph.LogWeights.Like<double>();
        trees.Inward.ForEach(Condition);
    }

    /// <summary>Writes the marginals of the trees' factors and variables, given those of the variables they hang from.</summary>
    public void Spread(Ragged<double> variables, Ragged<double> factors)
    {
        for (int index = trees.Inward.Count - 1; index >= 0; index--)
        {
            (int factor, int rootPosition, int arity) = Locate(trees.Inward[index]);
            ReadOnlySpan<double> ofRoot = variables[graph.Scopes[factor][rootPosition]];
            ReadOnlySpan<double> conditional = conditionals[factor];
            ReadOnlySpan<int> states = graph.States[factor];
            Span<double> marginal = factors[factor];
            for (int entry = 0; entry < marginal.Length; entry++)
            {
                marginal[entry] = conditional[entry] * ofRoot[states[(entry * arity) + rootPosition]];
            }

            for (int position = 0; position < arity; position++)
            {
                if (position != rootPosition)
                {
                    SumDown(factor, position, marginal, variables);
                }
            }
        }
    }

    /// <summary>Writes the marginal of one of a factor's variables.</summary>
    public void SumDown(int factor, int position, ReadOnlySpan<double> marginal, Ragged<double> variables)
    {
        ReadOnlySpan<int> scope = graph.Scopes[factor];
        ReadOnlySpan<int> states = graph.States[factor];
        Span<double> target = variables[scope[position]];
        target.Clear();
        for (int entry = 0; entry < marginal.Length; entry++)
        {
            target[states[(entry * scope.Length) + position]] += marginal[entry];
        }
    }

    /// <summary>The product of the fields of some of a factor's variables, at one entry.</summary>
    public Wide FieldAt(int factor, int entry, Func<int, bool> isIncluded)
    {
        ReadOnlySpan<int> scope = graph.Scopes[factor];
        Wide product = Wide.One;
        for (int position = 0; position < scope.Length; position++)
        {
            int state = graph.States[factor][(entry * scope.Length) + position];
            product *= isIncluded(scope[position]) ? fields[scope[position]][state] : Wide.One;
        }

        return product;
    }

    private (int Factor, int Position, int Arity) Locate(int edge)
    {
        int factor = graph.FactorOfEdge[edge];
        return (factor, edge - graph.Scopes.Start(factor), graph.Scopes[factor].Length);
    }

    private void Condition(int rootEdge)
    {
        (int factor, int position, int arity) = Locate(rootEdge);
        int root = graph.Scopes[factor][position];
        var weights = new Wide[conditionals[factor].Length];
        var sums = new Wide[graph.Size(root)];
        for (int entry = 0; entry < weights.Length; entry++)
        {
            weights[entry] = Wide.Exp(graph.LogWeights[factor][entry]) * FieldAt(factor, entry, variable => variable != root);
            sums[graph.States[factor][(entry * arity) + position]] += weights[entry];
        }

        for (int entry = 0; entry < weights.Length; entry++)
        {
            conditionals[factor][entry] = (weights[entry] / sums[graph.States[factor][(entry * arity) + position]]).ToDouble();
        }
    }
}
