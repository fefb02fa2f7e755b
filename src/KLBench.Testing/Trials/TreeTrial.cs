using KLBench.Numerics;

namespace KLBench.Testing;

/// <summary>
/// A tree with root 0, in which factor v − 1 is a dense table over (parent, v) and every parent comes before its children:
/// <code>
/// up:    m_v(a) = Σ_b ψ_v(a,b) below_v(b),   below_v = the product of the m of v's children
/// down:  p(a,b) = p(a) ψ_v(a,b) below_v(b) / m_v(a)
/// </code>
/// </summary>
internal sealed class TreeTrial : GraphTrial
{
    private readonly string description;

    public TreeTrial(FactorGraph tree, string description)
        : base(tree)
    {
        this.description = description;
        IsTree = true;
    }

    public override string Describe() =>
        FormattableString.Invariant($"The model has {Graph.Sizes.Count} variables and no loops: {description}.");

    protected override Reading FindTruth()
    {
        Wide[][] below = Collect(Sum);
        Wide z = below[0].Aggregate(Sum);
        var marginals = new List<double[]> { Array.ConvertAll(below[0], weight => (weight / z).ToDouble()) };
        var factorMarginals = new List<double[]>();
        foreach (Factor factor in Graph.Factors)
        {
            var joint = new List<double>();
            var marginal = new double[Graph.Sizes[factor.Scope[1]]];
            foreach ((int parentState, double parentShare) in marginals[factor.Scope[0]].Index())
            {
                Wide[] terms = Terms(factor, parentState, below);
                Wide message = terms.Aggregate(Sum);
                for (int state = 0; state < terms.Length; state++)
                {
                    joint.Add(message.IsZero ? 0 : parentShare * (terms[state] / message).ToDouble());
                    marginal[state] += joint[^1];
                }
            }

            marginals.Add(marginal);
            factorMarginals.Add([.. joint]);
        }

        return Known(z.Log(), Collect(Larger)[0].Aggregate(Larger).Log(), marginals, factorMarginals);
    }

    private static Wide Sum(Wide first, Wide second) => first + second;

    private static Wide Larger(Wide first, Wide second) => first > second ? first : second;

    /// <summary>ψ_v(a,b) below_v(b), for each b.</summary>
    private static Wide[] Terms(Factor factor, int parentState, Wide[][] below) =>
        [.. below[factor.Scope[1]].Select((weight, state) =>
            weight * Wide.Exp(factor.Table.LogWeights[factor.Table.FindEntry([parentState, state])]))];

    private Wide[][] Collect(Func<Wide, Wide, Wide> combine)
    {
        Wide[] Allowed(int size, int variable) => [.. Enumerable.Range(0, size)
            .Select(state => Graph.Evidence.GetValueOrDefault(variable, state) == state ? Wide.One : default)];
        Wide[][] below = [.. Graph.Sizes.Select(Allowed)];
        foreach (Factor factor in Graph.Factors.Reverse())
        {
            Wide[] parent = below[factor.Scope[0]];
            for (int state = 0; state < parent.Length; state++)
            {
                parent[state] *= Terms(factor, state, below).Aggregate(combine);
            }
        }

        return below;
    }
}
