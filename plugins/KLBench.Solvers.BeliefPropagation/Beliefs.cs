using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.BeliefPropagation;

/// <summary>The beliefs as last read from the messages, how far they moved since, and their free energy.</summary>
internal sealed class Beliefs<T>
    where T : struct, IWeight<T>
{
    private readonly PrunedGraph graph;
    private readonly HangingTrees trees;
    private readonly Messages<T> messages;
    private readonly double[] factorBelief;

    public Beliefs(PrunedGraph graph, HangingTrees trees, Messages<T> messages)
    {
        this.graph = graph;
        this.trees = trees;
        this.messages = messages;
        Variables = graph.Unary.Like<double>();
        Factors = graph.LogWeights.Like<double>();
        IEnumerable<int> lengths = Enumerable.Range(0, graph.FactorCount).Select(factor => Factors[factor].Length);
        factorBelief = new double[lengths.DefaultIfEmpty().Max()];
        ReadCoreVariables();
    }

    public Ragged<double> Variables { get; }

    public Ragged<double> Factors { get; }

    /// <summary>Reads the core's variable beliefs, and returns their largest change.</summary>
    public double ReadCoreVariables()
    {
        double change = 0;
        foreach (int variable in trees.CoreVariables)
        {
            change = Math.Max(change, ReadVariable(variable));
        }

        return change;
    }

    /// <summary>Brings the hanging trees up to date, reads every belief, and returns their largest change.</summary>
    public double ReadAll()
    {
        for (int index = trees.Inward.Count - 1; index >= 0; index--)
        {
            messages.SendOutwards(trees.Inward[index]);
        }

        double change = 0;
        for (int variable = 0; variable < graph.VariableCount; variable++)
        {
            change = Math.Max(change, ReadVariable(variable));
        }

        for (int factor = 0; factor < graph.FactorCount; factor++)
        {
            Span<double> stored = Factors[factor];
            messages.GetFactorBelief(factor, factorBelief.AsSpan(0, stored.Length));
            for (int entry = 0; entry < stored.Length; entry++)
            {
                change = Math.Max(change, Math.Abs(factorBelief[entry] - stored[entry]));
                stored[entry] = factorBelief[entry];
            }
        }

        return change;
    }

    /// <summary>
    /// The largest gap between a variable's belief and its marginal in one of its factors' beliefs, and the most nats by
    /// which an update would raise a state.
    /// </summary>
    public (double Gap, double Rise) Disagreement()
    {
        double gap = 0;
        double rise = 0;
        foreach (int factor in trees.Core)
        {
            messages.Propose(factor);
            gap = Math.Max(gap, messages.PendingChange(factor));
            rise = Math.Max(rise, messages.PendingRise(factor));
        }

        return (gap, rise);
    }

    /// <summary>log Z = Σ_f Σ b_f log(ψ_f / b_f) + Σ_i Σ b_i (log φ_i + (d_i − 1) log b_i), over the core.</summary>
    public double BetheLogZ()
    {
        double logZ = messages.LogScale;
        foreach (int factor in trees.Core)
        {
            ReadOnlySpan<double> logWeights = graph.LogWeights[factor];
            Span<double> belief = factorBelief.AsSpan(0, logWeights.Length);
            messages.GetFactorBelief(factor, belief);
            for (int entry = 0; entry < belief.Length; entry++)
            {
                logZ += belief[entry] > 0 ? belief[entry] * (logWeights[entry] - Math.Log(belief[entry])) : 0;
            }
        }

        foreach (int variable in trees.CoreVariables)
        {
            ReadOnlySpan<T> belief = messages.Belief(variable);
            for (int state = 0; state < belief.Length; state++)
            {
                double overcount = (trees.Degrees[variable] - 1) * belief[state].Log();
                logZ += belief[state].ToDouble() * (messages.Fields[variable][state].Log() + overcount);
            }
        }

        return logZ;
    }

    private double ReadVariable(int variable)
    {
        double change = 0;
        ReadOnlySpan<T> belief = messages.Belief(variable);
        Span<double> stored = Variables[variable];
        for (int state = 0; state < stored.Length; state++)
        {
            double probability = belief[state].ToDouble();
            change = Math.Max(change, Math.Abs(probability - stored[state]));
            stored[state] = probability;
        }

        return change;
    }
}
