using System.Diagnostics;
using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.Auto;

/// <summary>The order in which one solve tries the other solvers, and the share of its time or effort that each gets.</summary>
internal sealed class Schedule(ISolverSource source, Arguments settings, double effort, SolverContext context)
{
    // Efforts, in billions of steps: for a tree that is solved straight away, for the first answer, and for a rough bound.
    private const double QuickTree = 0.7;
    private const double FirstAnswer = 0.15;
    private const double RoughBound = 0.2;

    // Among plain constraints a tree's estimate of its work may be far too low, so a search gets a short try first.
    private const double QuickTreeOfConstraints = 0.02;
    private const double QuickSearch = 3;

    // A tree is tried if its estimate is within this many times the time that is left.
    private const double Optimism = 1.5;

    // A chain with no more states than this over all times is solved before its graph is looked at.
    private const double SmallChain = 1e7;

    // In a graph with more edges than this, even the search for an order takes long, so beliefs come first.
    private const int ManyEdges = 10_000;
    private const double FirstBeliefs = 0.03;
    private const double MostForestWork = 5e6;

    // The particles give up time to the graph's cheap methods only if all that is left would allow this many sweeps.
    private const int FewestSweeps = 500;

    // The share of the effort for sampling around BP's fixed points, and for a check by another sampler once that has converged.
    private const double ModeShare = 0.6;
    private const double CheckShare = 0.3;

    // The share of the time that is kept for what follows an exact solver which may not finish.
    private const double Reserve = 0.1;

    // A solve along a plan that has less time than this only passes messages.
    private static readonly TimeSpan HurriedSolve = TimeSpan.FromSeconds(1);

    private readonly Findings findings = new(context);
    private readonly Stopwatch clock = Stopwatch.StartNew();
    private Zeros zeros;
    private double sweep;
    private double treeWork = double.PositiveInfinity;
    private TimeSpan firstAnswerTime;

    private double? Affordable => Optimism * context.TimeLeft()?.TotalSeconds;

    private Offer? Steerer => findings.Offers.FirstOrDefault(offer => offer.Solution is ChainSolution);

    /// <summary>Each step does nothing once the answer is certain.</summary>
    public FactorGraphSolution Solve(FactorGraph graph)
    {
        Begin(graph);
        if (context.WarmStart is not null && context.TimeLeft() < HurriedSolve)
        {
            Run(Role.Beliefs, graph, share: 1, RoughBound);
        }
        else
        {
            TryFirstAnswer(graph);
            TryExact(graph);
            Approximate(graph);
        }

        return (FactorGraphSolution?)findings.Certain ?? new Conclusion(findings).OfGraph();
    }

    /// <summary>The policy is the particles', unless none gets through or they stay refuted.</summary>
    public Solution Solve(Func<FactorGraph?> build, Chain chain)
    {
        bool isSmall = chain.Horizon * chain.Agents.Aggregate(1.0, (count, agent) => count * agent.StateCount) <= SmallChain;
        Run(Role.Chain, chain, share: 1 - Reserve, steps: null, when: isSmall);
        FactorGraph? graph = findings.Certain is null ? build() : null;
        if (graph is not null)
        {
            Begin(graph);
        }

        Run(Role.Particles, chain, share: 0.2, Math.Min(FirstAnswer, effort));
        Run(Role.Chain, chain, share: 0.6, steps: null, when: !isSmall);
        if (graph is not null)
        {
            Run(Role.Tree, graph, share: 0.6, Affordable);
            Run(Role.Bound, graph, share: 0.1, RoughBound, when: findings.ExactLogZ is null);
            if (Steerer is null || sweep * FewestSweeps <= (context.TimeLeft()?.TotalSeconds ?? effort))
            {
                TryCheapMethods(graph);
            }
        }

        bool mayGuide = graph?.Control is not null && GuidedChain.Fits(chain);
        Run(Role.Particles, chain, share: mayGuide ? 1 - Reserve : 1, Share(1));
        Chain? guided = mayGuide && graph?.Control is { } control ? Guide(chain, control) : null;
        Run(Role.Particles, guided ?? chain, share: 1, Share(CheckShare), when: guided is not null);
        bool hasBeliefs = findings.Believer?.Solution is FactorGraphSolution;
        bool steers = !hasBeliefs || (Steerer is { } steerer && (guided is not null || findings.Stands(steerer)));
        var conclusion = new Conclusion(findings);
        return findings.Certain ?? (steers ? conclusion.OfChain(Steerer, graph?.Control) : conclusion.OfGraph());
    }

    public ChainSolution Solve(Chain chain)
    {
        if (!context.Wanted.HasFlag(Answers.FullPolicy))
        {
            return (ChainSolution)Solve(() => null, chain);
        }

        var solver = (IChainSolver)Role.Chain.Find(source, settings);
        ChainSolution solution = solver.Solve(chain, Role.SettingsOf(solver, null), context);
        return solution is not { IsExact: true, Status: SolveStatus.Converged }
            ? solution
            : findings.Exactly(solver.Name, solution);
    }

    /// <summary>Nothing estimates an open chain that is too large to hold.</summary>
    public ChainSolution Solve(OpenChain chain)
    {
        ISolver found = Role.Chain.Find(source, settings);
        if (found is not IOpenChainSolver solver)
        {
            return new ChainSolution { Status = SolveStatus.Unsupported, Message = $"{found.Name} needs a fixed horizon." };
        }

        ChainSolution solution = solver.Solve(chain, Role.SettingsOf(solver, null), context);
        return solution is { IsExact: true, Status: SolveStatus.Converged } ? findings.Exactly(solver.Name, solution) : solution;
    }

    public DiffusionSolution Solve(Diffusion diffusion)
    {
        var solver = (IDiffusionSolver)Role.Diffusion.Find(source, settings);
        using var slice = new Slice(context, share: 1 - Reserve, isStrict: true);
        DiffusionSolution solution = solver.Solve(diffusion, Role.SettingsOf(solver, null), slice.Context);
        return solution is { Status: SolveStatus.Timeout, LogZ: not null }
            ? solution with { Status = SolveStatus.NotConverged, Message = $"The estimate is by {solver.Name}, cut short." }
            : solution with { Message = $"{solution.Message} The estimate is by {solver.Name}.".TrimStart() };
    }

    private static double EdgesOf(FactorGraph graph) => graph.Factors.Sum(factor => (double)factor.Scope.Length);

    /// <summary>The chain under the graph's beliefs, if the particles have been refuted.</summary>
    private GuidedChain? Guide(Chain chain, ControlVariables control)
    {
        double lower = findings.Bounds.Lower ?? double.NegativeInfinity;
        bool isRefuted = Steerer is { } own ? own.LogZ < lower || !findings.Stands(own) : double.IsFinite(lower);
        return isRefuted && findings.Believer?.Solution is FactorGraphSolution { Marginals: { } beliefs }
            ? new GuidedChain(chain, Conclusion.ByTime(control, beliefs))
            : null;
    }

    private void Begin(FactorGraph graph)
    {
        zeros = Zeros.Of(graph);
        findings.HasZeros = zeros.AreAny;
        sweep = graph.Factors.Sum(factor => factor.Scope.Length * (40 + (2.0 * factor.Table.LogWeights.Length))) / 1e9;
        bool isLarge = EdgesOf(graph) > ManyEdges && context.WarmStart is null;
        Run(zeros.AreAny ? Role.Lower : Role.Beliefs, graph, share: 0.1, FirstBeliefs, when: isLarge && graph.Control is null);

        // A search gives no beliefs to steer by.
        zeros = graph.Control is null ? zeros : default;
        TryQuickTree(graph);
    }

    private void TryQuickTree(FactorGraph graph)
    {
        const double TreeShare = 0.7;
        var solver = (IFactorGraphSolver)Role.Tree.Find(source, settings);

        // Along a plan, each graph is the last one with more of it clamped, so what was exact stays in reach.
        bool wasExact = context.WarmStart is { IsExact: true };
        double affordable = Math.Min(QuickTree, TreeShare * Affordable ?? QuickTree);
        double? steps = wasExact ? null : zeros.AreAll ? QuickTreeOfConstraints : affordable;
        using var slice = new Slice(context, zeros.AreAll ? 0.1 : TreeShare, isStrict: !wasExact);
        Arguments limited = Role.SettingsOf(solver, steps);
        Solution? solution = Run(solver.Name, Role.Tree.Kind, slice, own => solver.Solve(graph, limited, own));
        treeWork = solution?.Diagnostics.GetValueOrDefault("estimatedWork") / 1e9 ?? 0;
    }

    private void TryFirstAnswer(FactorGraph graph)
    {
        TimeSpan start = clock.Elapsed;
        Run(Role.Bound, graph, share: 0.2, Math.Min(FirstAnswer, effort), when: findings.ExactLogZ is null);
        firstAnswerTime = clock.Elapsed - start;
    }

    private void TryExact(FactorGraph graph)
    {
        if (!zeros.AreAll || findings.ExactLogZ is not null)
        {
            Run(Role.Tree, graph, share: 1 - Reserve, Affordable);
            return;
        }

        bool mayTree = treeWork < (Affordable ?? effort);
        Run(Role.Counter, graph, share: mayTree ? 0.2 : 0.95, mayTree ? QuickSearch : Share(1));
        Run(Role.Tree, graph, share: 0.6, Affordable, when: mayTree || findings.ExactLogZ is not null);
        Run(Role.Counter, graph, share: 0.95, Share(1), when: mayTree && findings.ExactLogZ is null);
    }

    private void Approximate(FactorGraph graph)
    {
        if (findings.ExactLogZ is not null)
        {
            // Only the marginals are missing, and among plain constraints a sampler seldom finds any.
            Run(Role.Bound, graph, share: 1, Share(1), when: !zeros.AreAll);
            return;
        }

        double searching = zeros.AreAny && !zeros.AreAll && !findings.HasSamples ? 0.4 : 0;
        double sampling = zeros.AreAll ? 0.1 : 1 - searching;
        TryCheapMethods(graph);
        Run(Role.Counter, graph, searching, Share(searching), when: searching > 0);
        bool isTooLate = context.TimeLeft() < 2 * firstAnswerTime;
        bool isDone = findings.IsConverged && findings.Offers.Count(offer => offer.StandardError is not null) > 1;
        Run(Role.Bound, graph, share: 1, Share(findings.IsConverged ? CheckShare : sampling), when: !isDone && !isTooLate);
    }

    /// <summary>The bounds that need no large tables, and what belief propagation has to offer.</summary>
    private void TryCheapMethods(FactorGraph graph)
    {
        Run(Role.Lower, graph, share: 0.05, RoughBound, when: findings.ExactLogZ is null);

        // It takes as many forests to cover a graph as there are edges to a variable, and each looks at every factor.
        bool isSparse = EdgesOf(graph) * graph.Factors.Count <= MostForestWork * graph.Sizes.Count;
        Run(Role.Upper, graph, share: 0.05, RoughBound / 10, when: findings.ExactLogZ is null && isSparse);
        Run(Role.Beliefs, graph, share: 0.1, RoughBound, when: !zeros.AreAll);

        // Where BP does not settle on a control problem, the time is better spent on particles.
        bool hasSettled =
            findings.Offers.Any(offer => offer is { Kind: Kind.Approximate, Solution.Status: SolveStatus.Converged });
        if (!zeros.AreAll && (hasSettled || Steerer is null))
        {
            using var slice = new Slice(context, ModeShare / 2, isStrict: true);
            Run("importance sampling from bp", Kind.Sampled, slice, own => SampleModes(graph, own));
        }
    }

    private FactorGraphSolution SampleModes(FactorGraph graph, SolverContext own)
    {
        if (PrunedGraph.Create(graph, own.Cancellation) is not { } pruned)
        {
            return PrunedGraph.Infeasible;
        }

        double lower = findings.Bounds.Lower ?? double.NegativeInfinity;
        GraphEstimate? estimate = MissedWeight.Survey(pruned, lower, new Effort(own, Share(ModeShare)), own);
        return estimate?.ToSolution(pruned) ?? new FactorGraphSolution { Status = SolveStatus.NotConverged };
    }

    /// <summary>Under a time limit, a solver's share is one of the time.</summary>
    private double? Share(double share) => double.IsFinite(effort) ? share * effort : null;

    private void Run(Role role, FactorGraph graph, double share, double? steps, bool when = true)
    {
        if (when && findings.Certain is null)
        {
            // A late answer is better than none, so the first is waited for.
            var solver = (IFactorGraphSolver)role.Find(source, settings);
            using var slice = new Slice(context, share, isStrict: findings.HasAnswer);
            Run(solver.Name, role.Kind, slice, own => solver.Solve(graph, Role.SettingsOf(solver, steps, sweep), own));
        }
    }

    private void Run(Role role, Chain chain, double share, double? steps, bool when = true)
    {
        if (when)
        {
            var solver = (IChainSolver)role.Find(source, settings);
            using var slice = new Slice(context, share, isStrict: role == Role.Chain);
            Run(solver.Name, role.Kind, slice, own => solver.Solve(chain, Role.SettingsOf(solver, steps), own));
        }
    }

    /// <summary>Null if the solver had nothing by the end of its slice.</summary>
    private Solution? Run(string name, Kind kind, Slice slice, Func<SolverContext, Solution> solve)
    {
        if (findings.Certain is not null)
        {
            return null;
        }

        try
        {
            void Follow(TracePoint point) => findings.Follow(name, point, kind);
            Solution solution = solve(slice.Context with { WarmStart = null, Trace = Follow });
            findings.Add(name, solution, kind);
            return solution;
        }
        catch (Exception error) when (error is OutOfMemoryException
            || (error is OperationCanceledException && !context.Cancellation.IsCancellationRequested))
        {
            return null;
        }
    }
}
