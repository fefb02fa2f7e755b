using System.Numerics.Tensors;
using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.TreeReweighted;

/// <summary>
/// The log messages λ from factors to variables, and each variable's log belief a = θ + Σ ρ λ, up to a constant.
/// </summary>
internal sealed class Messages
{
    // Any finite messages give a bound. Those of a state that the zeros rule out would fall for ever, and cost it its digits.
    private const double Floor = 1e4;

    private readonly PrunedGraph graph;
    private readonly double[] shares;
    private readonly Ragged<double> messages;
    private readonly Ragged<double> beliefs;

    // For the factor in hand: the log weight of each entry and its exponential, and a message.
    private readonly double[] logs;
    private readonly double[] weights;
    private readonly double[] sums;
    private readonly double[] largest;
    private readonly double lowest;
    private double heaviest;

    public Messages(PrunedGraph graph, double[] shares)
    {
        this.graph = graph;
        this.shares = shares;
        messages = new Ragged<double>(graph.FactorOfEdge.Length, edge => graph.Size(graph.Scopes.Values[edge]));
        beliefs = graph.Unary.With(graph.Unary.Values.ToArray());
        IEnumerable<int> lengths = Enumerable.Range(0, graph.FactorCount).Select(factor => graph.LogWeights[factor].Length);
        logs = new double[lengths.DefaultIfEmpty().Max()];
        weights = new double[logs.Length];
        sums = new double[Enumerable.Range(0, graph.VariableCount).Select(graph.Size).DefaultIfEmpty().Max()];
        largest = new double[sums.Length];
        lowest = -Floor - (2 * graph.Unary.Values.Sum(Math.Abs))
            - (2 * shares.Select((share, factor) => graph.LogWeights[factor].ToArray().Max(Math.Abs) / share).Sum());
    }

    /// <summary>λ_{α→i}(x) ← log Σ exp(θ_α / ρ_α + Σ_{j≠i} (a_j − λ_{α→j})), for each variable of a factor.</summary>
    public void Update(int factor, double damping)
    {
        Load(factor, beliefs, except: -1);
        ReadOnlySpan<int> scope = graph.Scopes[factor];
        for (int position = 0; position < scope.Length; position++)
        {
            Span<double> message = messages[graph.Scopes.Start(factor) + position];
            Span<double> belief = beliefs[scope[position]];
            Span<double> next = SumTo(factor, position);
            double top = double.NegativeInfinity;
            for (int state = 0; state < next.Length; state++)
            {
                next[state] += message[state] - belief[state];
                top = Math.Max(top, next[state]);
            }

            for (int state = 0; state < next.Length; state++)
            {
                double change = (1 - damping) * (Math.Max(lowest, next[state] - top) - message[state]);
                message[state] += change;
                belief[state] += shares[factor] * change;
            }
        }
    }

    /// <summary>
    /// The mean over the forests of log Z(θ_T), where θ_T = Σ_i a_i + Σ_{α∈T} (θ_α / ρ_α − Σ_i λ_{α→i}). Those average to θ, and
    /// log Z is convex, so this is an upper bound whatever the messages are.
    /// </summary>
    public double Bound(List<Forest> forests, CancellationToken cancellation)
    {
        // The running beliefs have gathered rounding errors.
        graph.Unary.Values.CopyTo(beliefs.Values, 0);
        for (int edge = 0; edge < messages.Count; edge++)
        {
            Span<double> belief = beliefs[graph.Scopes.Values[edge]];
            TensorPrimitives.MultiplyAdd(messages[edge], shares[graph.FactorOfEdge[edge]], belief, belief);
        }

        double total = 0;
        Ragged<double> below = beliefs.Like<double>();
        foreach (Forest forest in forests)
        {
            cancellation.ThrowIfCancellationRequested();
            beliefs.Values.CopyTo(below.Values, 0);
            foreach ((int factor, int parent) in forest.Steps)
            {
                Load(factor, below, except: parent);
                Span<double> own = below[graph.Scopes[factor][parent]];
                TensorPrimitives.Add(own, SumTo(factor, parent), own);
            }

            total += forest.Roots.Sum(root => LogDomain.Sum(below[root]));
        }

        return graph.LogConstant + (total / forests.Count);
    }

    /// <summary>Each variable's log belief, normalised.</summary>
    public Ragged<double> LogBeliefs()
    {
        Ragged<double> normalised = beliefs.With(beliefs.Values.ToArray());
        for (int variable = 0; variable < normalised.Count; variable++)
        {
            LogDomain.Normalize(normalised[variable]);
        }

        return normalised;
    }

    public Ragged<double> FactorBeliefs()
    {
        Ragged<double> all = graph.LogWeights.Like<double>();
        for (int factor = 0; factor < all.Count; factor++)
        {
            Load(factor, beliefs, except: -1);
            ReadOnlySpan<double> own = weights.AsSpan(0, all[factor].Length);
            TensorPrimitives.Divide(own, TensorPrimitives.Sum(own), all[factor]);
        }

        return all;
    }

    /// <summary>Sets each entry's θ_α / ρ_α + Σ_j (h_j − λ_{α→j}), without the h of one position.</summary>
    private void Load(int factor, Ragged<double> fields, int except)
    {
        ReadOnlySpan<int> scope = graph.Scopes[factor];
        ReadOnlySpan<int> states = graph.States[factor];
        Span<double> own = logs.AsSpan(0, graph.LogWeights[factor].Length);
        TensorPrimitives.Divide(graph.LogWeights[factor], shares[factor], own);
        for (int position = 0; position < scope.Length; position++)
        {
            ReadOnlySpan<double> message = messages[graph.Scopes.Start(factor) + position];
            ReadOnlySpan<double> field = fields[scope[position]];
            for (int entry = 0; entry < own.Length; entry++)
            {
                int state = states[(entry * scope.Length) + position];
                own[entry] += (position == except ? 0 : field[state]) - message[state];
            }
        }

        heaviest = TensorPrimitives.Max<double>(own);
        for (int entry = 0; entry < own.Length; entry++)
        {
            weights[entry] = Math.Exp(own[entry] - heaviest);
        }
    }

    /// <summary>The log of the loaded entries' sum, for each state of one position.</summary>
    private Span<double> SumTo(int factor, int position)
    {
        const double Underflow = 1e-280;
        int arity = graph.Scopes[factor].Length;
        ReadOnlySpan<int> states = graph.States[factor][position..];
        Span<double> totals = sums.AsSpan(0, graph.Size(graph.Scopes[factor][position]));
        Span<double> scales = largest.AsSpan(0, totals.Length);
        int count = graph.LogWeights[factor].Length;
        totals.Clear();
        scales.Fill(heaviest);
        for (int entry = 0; entry < count; entry++)
        {
            totals[states[entry * arity]] += weights[entry];
        }

        // A state that is far less likely than the best is summed again on a scale of its own.
        if (TensorPrimitives.Min<double>(totals) < Underflow)
        {
            totals.Clear();
            scales.Fill(double.NegativeInfinity);
            for (int entry = 0; entry < count; entry++)
            {
                scales[states[entry * arity]] = Math.Max(scales[states[entry * arity]], logs[entry]);
            }

            for (int entry = 0; entry < count; entry++)
            {
                totals[states[entry * arity]] += Math.Exp(logs[entry] - scales[states[entry * arity]]);
            }
        }

        for (int state = 0; state < totals.Length; state++)
        {
            totals[state] = scales[state] + Math.Log(totals[state]);
        }

        return totals;
    }
}
