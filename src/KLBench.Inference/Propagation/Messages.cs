using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using KLBench.Numerics;

namespace KLBench.Inference;

/// <summary>
/// The factor-to-variable messages and the variable beliefs, each summing to 1. An update has two halves, so that
/// schedules can order them: a factor proposes new messages, and later commits them. Neither allocates.
/// </summary>
public sealed class Messages<T>
    where T : struct, IWeight<T>
{
    private readonly PrunedGraph graph;
    private readonly FactorKernel<T> kernel;

    // For each edge, the factor's message to the variable, and the one that it would send next.
    private readonly Ragged<T> current;
    private readonly Ragged<T> proposed;

    // For each variable, its own weights times all its current messages.
    private readonly Ragged<T> beliefs;

    // Room for the messages into one factor, end to end.
    private readonly T[] incoming;

    // The fast path for pairs, which is made on first use and only for doubles.
    private DensePairs? pairs;

    /// <summary>Starts from uniform messages, and sends those of the hanging trees inwards.</summary>
    public Messages(PrunedGraph graph, HangingTrees trees)
    {
        this.graph = graph;
        kernel = new FactorKernel<T>(graph);
        int[] variableOfEdge = graph.Scopes.Values;
        current = new Ragged<T>(variableOfEdge.Length, edge => graph.Size(variableOfEdge[edge]));
        proposed = current.Like<T>();
        beliefs = graph.Unary.Like<T>();
        incoming = new T[Enumerable.Range(0, graph.FactorCount).Select(SlotCount).DefaultIfEmpty().Max()];
        for (int edge = 0; edge < current.Count; edge++)
        {
            current[edge].Fill(T.From(1.0 / current[edge].Length));
        }

        LogScale = graph.LogConstant;
        for (int variable = 0; variable < graph.VariableCount; variable++)
        {
            LogScale += WeightSpan.ExpScaled(graph.Unary[variable], beliefs[variable]);
            LogScale += Normalize(beliefs[variable]).Log();
        }

        foreach (int edge in trees.Inward)
        {
            SendInwards(edge);
        }

        Fields = beliefs.Like<T>();
        beliefs.Values.CopyTo(Fields.Values, 0);
    }

    /// <summary>Whether a number came too near the bottom of its range, which makes all results void.</summary>
    public bool HasUnderflowed { get; private set; }

    /// <summary>Each variable's own weights times the messages from its hanging trees, normalised.</summary>
    public Ragged<T> Fields { get; }

    /// <summary>The log of all that was divided out to make <see cref="Fields"/>. On a forest it is log Z.</summary>
    public double LogScale { get; private set; }

    public ReadOnlySpan<T> Belief(int variable) => beliefs[variable];

    public ReadOnlySpan<T> Message(int edge) => current[edge];

    /// <summary>Before any update: has some factors send the messages that they would if the beliefs were these.</summary>
    public void Lean(int[] factors, ReadOnlySpan<T> start)
    {
        T[] own = [.. beliefs.Values];
        start.CopyTo(beliefs.Values);
        Array.ForEach(factors, Propose);
        own.CopyTo(beliefs.Values, 0);
        Array.ForEach(factors, factor => Commit(factor, damping: 0));
    }

    /// <summary>Makes a variable's other states too unlikely for any message to revive them.</summary>
    public void Hold(int variable, int state)
    {
        beliefs[variable].Fill(T.Exp(-1e6));
        beliefs[variable][state] = T.One;
        Normalize(beliefs[variable]);
    }

    /// <summary>Proposes and commits for each factor in turn.</summary>
    public void UpdateInTurn(ReadOnlySpan<int> factors, double damping)
    {
        if (pairs is null && current is Ragged<Plain> plainMessages && beliefs is Ragged<Plain> plainBeliefs)
        {
            pairs = new DensePairs(graph, plainMessages, plainBeliefs);
        }

        Span<double> messageValues = MemoryMarshal.Cast<T, double>(current.Values.AsSpan());
        Span<double> beliefValues = MemoryMarshal.Cast<T, double>(beliefs.Values.AsSpan());
        double smallest = 1;
        foreach (int factor in factors)
        {
            if (pairs is not null && pairs.Covers(factor))
            {
                smallest = double.MinNative(smallest, pairs.Update(factor, damping, messageValues, beliefValues));
                continue;
            }

            Propose(factor);
            Commit(factor, damping);
        }

        HasUnderflowed |= Plain.From(smallest).MayHaveUnderflowed;
    }

    public void Propose(int factor)
    {
        Send(factor);
        int end = graph.Scopes.Start(factor + 1);
        for (int edge = graph.Scopes.Start(factor); edge < end; edge++)
        {
            Normalize(proposed[edge]);
        }
    }

    /// <summary>m ← (1 − damping) · proposed + damping · m.</summary>
    public void Commit(int factor, double damping)
    {
        int end = graph.Scopes.Start(factor + 1);
        for (int edge = graph.Scopes.Start(factor); edge < end; edge++)
        {
            CommitEdge(edge, damping);
        }
    }

    /// <summary>The largest change that committing a factor's proposal undamped would make to a variable's belief.</summary>
    public double PendingChange(int factor)
    {
        double largest = 0;
        int end = graph.Scopes.Start(factor + 1);
        for (int edge = graph.Scopes.Start(factor); edge < end; edge++)
        {
            ReadOnlySpan<T> belief = beliefs[graph.Scopes.Values[edge]];
            Span<T> updated = incoming.AsSpan(0, belief.Length);
            for (int state = 0; state < belief.Length; state++)
            {
                updated[state] = belief[state] / current[edge][state] * proposed[edge][state];
            }

            Normalize(updated);
            for (int state = 0; state < belief.Length; state++)
            {
                largest = Math.Max(largest, Math.Abs(updated[state].ToDouble() - belief[state].ToDouble()));
            }
        }

        return largest;
    }

    /// <summary>
    /// The most nats by which a factor's proposal would raise a state against its variable's likeliest one. It sees states
    /// that are far too unlikely to show in a belief.
    /// </summary>
    public double PendingRise(int factor)
    {
        double largest = 1;
        int end = graph.Scopes.Start(factor + 1);
        for (int edge = graph.Scopes.Start(factor); edge < end; edge++)
        {
            int likeliest = Likeliest(beliefs[graph.Scopes.Values[edge]]);
            ReadOnlySpan<T> message = current[edge];
            ReadOnlySpan<T> proposal = proposed[edge];
            T scale = message[likeliest] / proposal[likeliest];
            for (int state = 0; state < message.Length; state++)
            {
                T ratio = proposal[state].Bounded() / message[state] * scale;
                largest = Math.Max(largest, ratio.ToDouble());
            }
        }

        return Math.Log(largest);
    }

    /// <summary>m ← proposed^(1 − damping) · m^damping. A linear mix lets a message fall by only −log damping a step.</summary>
    public void CommitInLogs(int factor, double damping)
    {
        // Within the range of a wide weight.
        const double LongestStep = 1e14;
        int end = graph.Scopes.Start(factor + 1);
        for (int edge = graph.Scopes.Start(factor); edge < end; edge++)
        {
            ReadOnlySpan<T> message = current[edge];
            Span<T> proposal = proposed[edge];
            for (int state = 0; damping > 0 && state < message.Length; state++)
            {
                double step = (1 - damping) * (proposal[state] / message[state]).Log();
                proposal[state] = message[state] * T.Exp(Math.Clamp(step, -LongestStep, LongestStep));
            }

            Normalize(proposal);
            CommitEdge(edge, damping: 0);
        }
    }

    /// <summary>The largest difference between a factor's proposed and current messages.</summary>
    public double Residual(int factor)
    {
        double largest = 0;
        int end = current.Start(graph.Scopes.Start(factor + 1));
        for (int slot = current.Start(graph.Scopes.Start(factor)); slot < end; slot++)
        {
            largest = Math.Max(largest, Math.Abs(proposed.Values[slot].ToDouble() - current.Values[slot].ToDouble()));
        }

        return largest;
    }

    /// <summary>Updates a tree factor's messages away from the core.</summary>
    public void SendOutwards(int rootEdge)
    {
        int factor = graph.FactorOfEdge[rootEdge];
        Propose(factor);
        for (int edge = graph.Scopes.Start(factor); edge < graph.Scopes.Start(factor + 1); edge++)
        {
            if (edge != rootEdge)
            {
                CommitEdge(edge, damping: 0);
            }
        }
    }

    public void GetFactorBelief(int factor, Span<double> belief) => kernel.Believe(factor, Gather(factor), belief);

    private static int Likeliest(ReadOnlySpan<T> belief)
    {
        int likeliest = 0;
        for (int state = 1; state < belief.Length; state++)
        {
            likeliest = belief[state].ToDouble() > belief[likeliest].ToDouble() ? state : likeliest;
        }

        return likeliest;
    }

    private int SlotCount(int factor) =>
        current.Start(graph.Scopes.Start(factor + 1)) - current.Start(graph.Scopes.Start(factor));

    private void SendInwards(int edge)
    {
        int factor = graph.FactorOfEdge[edge];
        Send(factor);
        Span<T> message = proposed[edge];
        LogScale += kernel.LogScales[factor] + Normalize(message).Log();
        message.CopyTo(current[edge]);
        Span<T> belief = beliefs[graph.Scopes.Values[edge]];
        for (int state = 0; state < belief.Length; state++)
        {
            belief[state] *= message[state];
        }

        LogScale += Normalize(belief).Log();
    }

    private void Send(int factor)
    {
        ReadOnlySpan<T> gathered = Gather(factor);
        int first = current.Start(graph.Scopes.Start(factor));
        kernel.Send(factor, gathered, proposed.Values.AsSpan(first, gathered.Length));
    }

    /// <summary>The variable-to-factor messages n = b / m, end to end.</summary>
    private Span<T> Gather(int factor)
    {
        int offset = 0;
        int end = graph.Scopes.Start(factor + 1);
        for (int edge = graph.Scopes.Start(factor); edge < end; edge++)
        {
            ReadOnlySpan<T> belief = beliefs[graph.Scopes.Values[edge]];
            ReadOnlySpan<T> message = current[edge];
            Span<T> cavity = incoming.AsSpan(offset, belief.Length);
            for (int state = 0; state < cavity.Length; state++)
            {
                cavity[state] = belief[state] / message[state];
            }

            Normalize(cavity);
            offset += cavity.Length;
        }

        return incoming.AsSpan(0, offset);
    }

    private void CommitEdge(int edge, double damping)
    {
        Span<T> belief = beliefs[graph.Scopes.Values[edge]];
        Span<T> message = current[edge];
        ReadOnlySpan<T> proposal = proposed[edge];
        T kept = T.From(damping);
        T taken = T.From(1 - damping);
        for (int state = 0; state < belief.Length; state++)
        {
            T updated = ((taken * proposal[state]) + (kept * message[state])).Bounded();
            belief[state] = belief[state] / message[state] * updated;
            message[state] = updated;
        }

        Normalize(belief);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private T Normalize(Span<T> weights)
    {
        T sum = WeightSpan.Sum<T>(weights);
        T scale = T.One / sum;
        foreach (ref T weight in weights)
        {
            T scaled = weight * scale;
            if (weight.MayHaveUnderflowed || scaled.MayHaveUnderflowed)
            {
                HasUnderflowed = true;
            }

            weight = scaled;
        }

        return sum;
    }
}
