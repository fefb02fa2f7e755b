using KLBench.Numerics;

namespace KLBench.Inference;

/// <summary>Finds guides: mostly fixed points of belief propagation, from starts that lie away from what is known.</summary>
internal sealed class GuideSearch
{
    private const int MostSweeps = 40;
    private const int FewestSweeps = 6;
    private const double SweepsWork = 6e7;
    private const double Settled = 1e-3;

    // Fixed points whose beliefs differ by less than this are one. A state with less probability than this has been seldom seen.
    private const double Alike = 0.05;
    private const double Seldom = 0.005;

    // The belief, at a start, in a state that it does not have.
    private const double Faint = 1e-9;
    private const double Greed = 30;
    private const int MostClusters = 24;
    private const int MostHolds = 48;
    private const int MostHalves = 32;
    private const int MostGateStarts = 12;

    // Two modes disagree about a variable if one of its probabilities differs by this much.
    private const double Apart = 0.25;

    private readonly PrunedGraph graph;
    private readonly HangingTrees trees;
    private readonly Tries tries;
    private readonly RelaxedGuide.Shape? shape;
    private readonly Effort effort;
    private readonly SolverContext context;
    private readonly SeededRandom random;
    private readonly double sweepWork;
    private readonly List<double[]> found = [];

    public GuideSearch(PrunedGraph graph, Effort effort, SolverContext context)
    {
        (this.graph, this.effort, this.context) = (graph, effort, context);
        trees = new HangingTrees(graph);
        tries = new Tries(graph, trees, context.Cancellation);
        random = new SeededRandom(context.Seed, stream: 77);
        sweepWork = (2.0 * graph.States.Values.Length) + graph.Scopes.Values.Sum(variable => 20.0 + (8 * graph.Size(variable)));
        shape = RelaxedGuide.Fit(graph, tries, effort, context);
        effort.Spend(80.0 * tries.Nodes.Length);
    }

    public Tries Tries => tries;

    /// <summary>Null if the graph has no part that is both narrow and closely tied.</summary>
    public Guide? Relax(Ragged<double> beliefs) => shape is null ? null : new RelaxedGuide(graph, tries, shape, beliefs, effort);

    /// <summary>Starts that differ from the known marginals everywhere.</summary>
    public IEnumerable<Start> FarStarts(Ragged<double> known)
    {
        Ragged<double> none = graph.Unary.Like<double>();
        yield return new Start(known);
        yield return new Start(Opposite(known));
        yield return new Start(Grow(graph.Unary.With(Array.ConvertAll(graph.Unary.Values, log => Greed * log))));

        // Fields can hide a mode that the couplings alone would lead to.
        yield return new Start(Grow(none));
        yield return new Start(Grow(Repel(known, Greed)));
        yield return new Start(Grow(Repel(known, strength: 3)));
        yield return new Start(Lone([.. Enumerable.Range(0, graph.VariableCount).Select(graph.Size).Select(random.Next)]));
    }

    /// <summary>Each state of a gate may have modes of its own, so it is held while its neighbours are turned over.</summary>
    public IEnumerable<Start> GateStarts(Ragged<double> known)
    {
        IEnumerable<Start> starts =
            from gate in tries.Gates
            let neighbours = graph.Edges[gate].ToArray().SelectMany(edge => graph.Scopes[graph.FactorOfEdge[edge]].ToArray())
            let turned = Splice(known, Shake(Opposite(known)), [.. neighbours.Distinct()])
            from state in Enumerable.Range(0, graph.Size(gate))
            select new Start(turned, (gate, state));
        return starts.Take(MostGateStarts);
    }

    /// <summary>Starts that differ in one variable that is held, or in a part of the graph, by turns.</summary>
    public IEnumerable<Start> NearStarts(Ragged<double> known)
    {
        Ragged<double> even = known.With(Array.ConvertAll(known.Values, _ => 1.0));
        IEnumerable<Start> holds =
            from variable in tries.Hubs
            from state in Enumerable.Range(0, graph.Size(variable))
            where known[variable][state] < Seldom || variable == tries.Hubs[0]
            select new Start(Shake(even), (variable, state));
        Ragged<double>[] rivals = [Opposite(known), Grow(Repel(known, strength: 3)), even];
        IEnumerable<Start> clusters =
            from part in Clusters().Take(MostClusters)
            from rival in rivals
            select new Start(Splice(known, rival, part));
        return holds.Take(MostHolds).Index().Concat(clusters.Index()).OrderBy(start => start.Index).Select(start => start.Item);
    }

    /// <summary>
    /// Each half of what sets a fixed point apart from the known marginals, in case the halves can change by themselves. The
    /// fixed points that these starts lead to are halved in their turn.
    /// </summary>
    public IEnumerable<Start> HalfStarts(Ragged<double> known)
    {
        for (int index = 0, count = 0; index < found.Count && count < MostHalves; index++)
        {
            Ragged<double> rival = known.With(found[index]);
            if (PlacesApart(known, rival) is [int first, .., int last])
            {
                int cut = Cut(first, last + 1);
                count += 2;
                yield return new Start(Splice(known, rival, tries.Order[first..cut]));
                yield return new Start(Splice(known, rival, tries.Order[cut..(last + 1)]));
            }
        }
    }

    /// <summary>The known marginals, with what sets a rival apart from its origin, in case both can be had at once.</summary>
    public Start Cross(Ragged<double> known, Ragged<double> rival, Ragged<double> origin) =>
        new(Splice(known, rival, Array.ConvertAll(PlacesApart(origin, rival), place => tries.Order[place])));

    /// <summary>Null if BP comes to a fixed point that it has come to before.</summary>
    public Guide? Settle(Start start) =>
        Settle<Plain>(start, out bool isOutOfRange) ?? (isOutOfRange ? Settle<Wide>(start, out _) : null);

    private static double Distance(double[] one, double[] other) =>
        one.Zip(other, (first, second) => Math.Abs(first - second)).DefaultIfEmpty().Max();

    private static Ragged<double> Repel(Ragged<double> known, double strength) =>
        known.With(Array.ConvertAll(known.Values, share => -strength * share));

    private static Ragged<double> Opposite(Ragged<double> known) =>
        known.With(Array.ConvertAll(known.Values, share => 1 / (share + Seldom)));

    private static Ragged<double> Splice(Ragged<double> known, Ragged<double> rival, int[] variables)
    {
        Ragged<double> spliced = known.With<double>([.. known.Values]);
        Array.ForEach(variables, variable => rival[variable].CopyTo(spliced[variable]));
        return spliced;
    }

    /// <summary>From even beliefs, BP would stay poised between two modes that mirror each other.</summary>
    private Ragged<double> Shake(Ragged<double> beliefs) =>
        beliefs.With(Array.ConvertAll(beliefs.Values, share => share * (4 + random.NextDouble())));

    /// <summary>Ever smaller sets of variables, by cutting the order at its weakest ties (single linkage).</summary>
    private IEnumerable<int[]> Clusters()
    {
        var waiting = new PriorityQueue<(int From, int To), int>([((0, trees.CoreVariables.Length), 0)]);
        while (waiting.TryDequeue(out (int From, int To) whole, out _) && whole.To - whole.From > 2)
        {
            int cut = Cut(whole.From, whole.To);
            (int From, int To)[] halves = [(whole.From, cut), (cut, whole.To)];
            foreach ((int from, int to) in halves.Where(half => half.To - half.From > 1))
            {
                waiting.Enqueue((from, to), from - to);
                yield return tries.Order[from..to];
            }
        }
    }

    /// <summary>The weakest tie in a stretch of the order. Of those within a factor of about two, it is the middle one.</summary>
    private int Cut(int from, int to) => Enumerable.Range(from + 1, to - from - 1)
        .MinBy(place => (Math.Round(Math.Log(Math.Max(Faint, tries.Ties[place]))), Math.Abs(from + to - (2 * place))));

    /// <summary>The places in the order of the variables on loops about which two modes disagree.</summary>
    private int[] PlacesApart(Ragged<double> one, Ragged<double> other) =>
    [
        .. Enumerable.Range(0, trees.CoreVariables.Length)
            .Where(place => Distance([.. one[tries.Order[place]]], [.. other[tries.Order[place]]]) > Apart),
    ];

    private MessageGuide? Settle<T>(Start start, out bool isOutOfRange)
        where T : struct, IWeight<T>
    {
        var messages = new Messages<T>(graph, trees);
        Ragged<double> fields = graph.Unary.With<double>([.. graph.Unary.Values]);
        if (start.Held is (int variable, int state))
        {
            messages.Hold(variable, state);
            fields[variable].Fill(double.NegativeInfinity);
            fields[variable][state] = 0;
        }

        if (start.Beliefs is { } lean)
        {
            IEnumerable<double> shares = lean.Values.Zip(fields.Values, (share, field) => double.IsFinite(field) ? share : 0);
            messages.Lean(trees.Core, [.. shares.Select(share => T.From(share + Faint))]);
        }

        double[] beliefs = Iterate(messages);
        isOutOfRange = messages.HasUnderflowed;
        if (isOutOfRange || found.Exists(earlier => Distance(earlier, beliefs) < Alike))
        {
            return null;
        }

        found.Add(beliefs);
        trees.Inward.AsEnumerable().Reverse().ToList().ForEach(messages.SendOutwards);
        var logs = new Ragged<double>(graph.Scopes.Values.Length, edge => messages.Message(edge).Length);
        for (int edge = 0; edge < logs.Count; edge++)
        {
            for (int own = 0; own < logs[edge].Length; own++)
            {
                logs[edge][own] = messages.Belief(graph.Scopes.Values[edge])[own].Log() - messages.Message(edge)[own].Log();
            }
        }

        effort.Spend(20.0 * tries.Nodes.Length);
        return new MessageGuide(graph, tries, fields, (edge, own) => logs[edge][own]);
    }

    /// <summary>Returns the beliefs. Late sweeps are damped, in case the messages oscillate.</summary>
    private double[] Iterate<T>(Messages<T> messages)
        where T : struct, IWeight<T>
    {
        double[] Read() => [.. Enumerable.Range(0, graph.VariableCount)
            .SelectMany(variable => messages.Belief(variable).ToArray(), (_, belief) => belief.ToDouble())];
        int sweeps = (int)Math.Clamp(SweepsWork / sweepWork, FewestSweeps, MostSweeps);
        double[] beliefs = Read();
        for (int sweep = 0; sweep < sweeps && !messages.HasUnderflowed; sweep++)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            messages.UpdateInTurn(trees.Core, damping: 2 * sweep < sweeps ? 0 : 0.5);
            effort.Spend(sweepWork);
            (double[] before, beliefs) = (beliefs, Read());
            if (sweep > 2 && Distance(before, beliefs) < Settled)
            {
                break;
            }
        }

        return beliefs;
    }

    /// <summary>A heavy joint state under other fields, grown greedily along the strongest ties.</summary>
    private Ragged<double> Grow(Ragged<double> fields)
    {
        int[] states = [.. Enumerable.Repeat(-1, graph.VariableCount)];
        new MessageGuide(graph, tries, fields, (_, _) => 0, Greed).Complete([states], random);
        effort.Spend(20.0 * tries.Nodes.Length);
        return Lone(states);
    }

    private Ragged<double> Lone(int[] states)
    {
        Ragged<double> beliefs = graph.Unary.Like<double>();
        foreach ((int variable, int state) in states.Index().Where(pair => pair.Item >= 0))
        {
            beliefs[variable][state] = 1;
        }

        return beliefs;
    }

    /// <param name="Beliefs">Weights of each variable's states, from which the first messages are sent.</param>
    /// <param name="Held">A variable that stays in one state.</param>
    public sealed record Start(Ragged<double>? Beliefs, (int Variable, int State)? Held = null);
}
