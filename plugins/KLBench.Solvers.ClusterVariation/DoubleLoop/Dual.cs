using System.Numerics.Tensors;
using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.ClusterVariation;

/// <summary>
/// The dual of the convex bound on the free energy, negated so that it is minimised. With the tangent q, port g of a
/// link with G ports gets the field θ_g − mean(θ) + bounded · log q / G. The value is the forest's log Z, and its
/// gradient in θ_g is that port's marginal less the mean over the link's ports.
/// </summary>
internal sealed class Dual
{
    private readonly Decomposition parts;
    private readonly Ragged<double> fields;
    private readonly Forest forest;
    private readonly double leastLogWeight;

    public Dual(Decomposition parts)
    {
        this.parts = parts;
        leastLogWeight = parts.Nodes.Sum(node => TensorPrimitives.Min<double>(node.LogWeights));
        forest = new Forest(parts.Shape);
        fields = parts.NewSlotRows();
        LogTangent = parts.NewLinkRows();
        LinkBeliefs = parts.NewLinkRows();
    }

    /// <summary>log q for each link.</summary>
    public Ragged<double> LogTangent { get; }

    /// <summary>The mean of each link's marginals, at the last evaluation.</summary>
    public Ragged<double> LinkBeliefs { get; }

    public Ragged<double> Beliefs => forest.Beliefs;

    public int Length => fields.Values.Length;

    public int EntryCount => parts.Nodes.Sum(node => node.LogWeights.Length);

    public long Evaluations { get; private set; }

    /// <summary>A value below this proves that no beliefs meet the constraints, since entropies are not negative.</summary>
    public double Floor()
    {
        double floor = leastLogWeight;
        for (int link = 0; link < parts.Links.Count; link++)
        {
            floor += parts.Links[link].Bounded * TensorPrimitives.Min<double>(LogTangent[link]);
        }

        return floor - 1;
    }

    /// <summary>
    /// The value. Also writes the gradient, and the belief that each multiplier's curvature is in proportion to.
    /// </summary>
    public double Evaluate(ReadOnlySpan<double> multipliers, Span<double> gradient, Span<double> curvature)
    {
        Evaluations++;
        for (int link = 0; link < parts.Links.Count; link++)
        {
            SetFields(link, multipliers);
        }

        double value = forest.Solve(fields);
        for (int link = 0; link < parts.Links.Count; link++)
        {
            ReadMarginals(link, gradient, curvature);
        }

        return value;
    }

    private void SetFields(int index, ReadOnlySpan<double> multipliers)
    {
        Link link = parts.Links[index];
        ReadOnlySpan<double> logTangent = LogTangent[index];
        int end = fields.Start(link.FirstSlot + link.Ports.Length);
        for (int state = 0; state < logTangent.Length; state++)
        {
            int first = fields.Start(link.FirstSlot) + state;
            double shared = link.Bounded * logTangent[state];
            for (int cell = first; cell < end; cell += logTangent.Length)
            {
                shared -= multipliers[cell];
            }

            for (int cell = first; cell < end; cell += logTangent.Length)
            {
                fields.Values[cell] = multipliers[cell] + (shared / link.Ports.Length);
            }
        }
    }

    private void ReadMarginals(int index, Span<double> gradient, Span<double> curvature)
    {
        Link link = parts.Links[index];
        Span<double> belief = LinkBeliefs[index];
        ReadOnlySpan<double> marginals = forest.Marginals;
        int end = fields.Start(link.FirstSlot + link.Ports.Length);
        for (int state = 0; state < belief.Length; state++)
        {
            int first = fields.Start(link.FirstSlot) + state;
            double sum = 0;
            for (int cell = first; cell < end; cell += belief.Length)
            {
                sum += marginals[cell];
            }

            belief[state] = sum / link.Ports.Length;
            for (int cell = first; cell < end; cell += belief.Length)
            {
                gradient[cell] = marginals[cell] - belief[state];
                curvature[cell] = belief[state];
            }
        }
    }
}
