using System.Numerics.Tensors;
using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.MeanField;

/// <summary>
/// A belief q = Π q_i that gives no weight to any zero. Its support is the joint states in which every q_i is above 0, and each
/// update keeps that within the factors' non-zero entries.
/// </summary>
internal sealed class ProductBelief(PrunedGraph graph, Ragged<double> beliefs)
{
    private readonly double[] logs = new double[Enumerable.Range(0, beliefs.Count).Select(graph.Size).DefaultIfEmpty().Max()];
    private readonly bool[] hasZeros = [.. Enumerable.Range(0, graph.FactorCount).Select(graph.HasZeros)];

    public Ragged<double> Beliefs => beliefs;

    /// <summary>Updates each variable in turn, and returns the largest change.</summary>
    public double Sweep(CancellationToken cancellation)
    {
        double change = 0;
        for (int variable = 0; variable < beliefs.Count; variable++)
        {
            cancellation.ThrowIfCancellationRequested();
            Span<double> belief = beliefs[variable];
            Span<double> next = logs.AsSpan(0, belief.Length);
            graph.Unary[variable].CopyTo(next);
            foreach (int edge in graph.Edges[variable])
            {
                AddExpectation(graph.FactorOfEdge[edge], edge, next);
            }

            LogDomain.Normalize(next);
            for (int state = 0; state < belief.Length; state++)
            {
                double probability = Math.Exp(next[state]);
                change = Math.Max(change, Math.Abs(probability - belief[state]));
                belief[state] = probability;
            }
        }

        return change;
    }

    /// <summary>E_q[log ψ] + H(q).</summary>
    public double Bound()
    {
        double bound = graph.LogConstant + TensorPrimitives.Dot<double>(FactorBeliefs().Values, graph.LogWeights.Values);
        for (int state = 0; state < beliefs.Values.Length; state++)
        {
            double probability = beliefs.Values[state];
            bound += probability > 0 ? probability * (graph.Unary.Values[state] - Math.Log(probability)) : 0;
        }

        return bound;
    }

    public Ragged<double> FactorBeliefs()
    {
        Ragged<double> all = graph.LogWeights.Like<double>();
        for (int factor = 0; factor < all.Count; factor++)
        {
            ReadOnlySpan<int> scope = graph.Scopes[factor];
            for (int entry = 0; entry < all[factor].Length; entry++)
            {
                all[factor][entry] = Probability(scope, graph.States[factor][(entry * scope.Length)..], except: -1, out _);
            }
        }

        return all;
    }

    /// <summary>Adds E[log ψ | x] over the other variables, which is minus infinity if their support meets a zero.</summary>
    private void AddExpectation(int factor, int edge, Span<double> next)
    {
        ReadOnlySpan<int> scope = graph.Scopes[factor];
        ReadOnlySpan<int> states = graph.States[factor];
        ReadOnlySpan<double> logWeights = graph.LogWeights[factor];
        int position = edge - graph.Scopes.Start(factor);
        int[]? covered = hasZeros[factor] ? new int[next.Length] : null;
        for (int entry = 0; entry < logWeights.Length; entry++)
        {
            ReadOnlySpan<int> own = states[(entry * scope.Length)..];
            next[own[position]] += logWeights[entry] * Probability(scope, own, position, out bool isInSupport);
            covered?[own[position]] += isInSupport ? 1 : 0;
        }

        double support = 1;
        for (int other = 0; covered is not null && other < scope.Length; other++)
        {
            support *= other == position ? 1 : beliefs[scope[other]].Length - beliefs[scope[other]].Count(0);
        }

        for (int state = 0; covered is not null && state < next.Length; state++)
        {
            next[state] = covered[state] < support ? double.NegativeInfinity : next[state];
        }
    }

    private double Probability(ReadOnlySpan<int> scope, ReadOnlySpan<int> states, int except, out bool isInSupport)
    {
        (double product, isInSupport) = (1, true);
        for (int position = 0; position < scope.Length; position++)
        {
            double probability = position == except ? 1 : beliefs.Values[beliefs.Start(scope[position]) + states[position]];
            product *= probability;
            isInSupport &= probability > 0;
        }

        return product;
    }
}
