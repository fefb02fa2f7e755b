using System.Diagnostics;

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

    // The share of the time that is kept for what follows an exact solver which may not finish.
    private const double Reserve = 0.1;

    // A solve along a plan that has less time than this only passes messages.
    private static readonly TimeSpan HurriedSolve = TimeSpan.FromSeconds(1);

    private readonly Findings findings = new(context);
    private readonly Stopwatch clock = Stopwatch.StartNew();
    private Zeros zeros;
    private double treeWork = double.PositiveInfinity;
    private TimeSpan firstAnswerTime;

    private double? Affordable => Optimism * context.TimeLeft()?.TotalSeconds;

    /// <summary>Each step does nothing once the answer is certain.</summary>
    public FactorGraphSolution Solve(FactorGraph graph)
    {
        // A search gives no beliefs to steer by.
        bool isControl = graph.Control is not null;
        zeros = isControl ? default : Zeros.Of(graph);
        TryQuickTree(graph);
        if (context.WarmStart is not null && context.TimeLeft() < HurriedSolve)
        {
            Run(Role.Beliefs, graph, share: 1, RoughBound);
            return (FactorGraphSolution?)findings.Certain ?? findings.Conclude();
        }

        TryFirstAnswer(graph);
        Run(Role.Beliefs, graph, share: 0.2, RoughBound, when: isControl && !findings.HasSamples);
        TryExact(graph);
        Approximate(graph);
        return (FactorGraphSolution?)findings.Certain ?? findings.Conclude();
    }

    /// <summary>The graph serves jt and the upper bound, and the estimate only if no particle gets through.</summary>
    public Solution Solve(Func<FactorGraph?> build, Chain chain)
    {
        bool isSmall = chain.Horizon * chain.Agents.Aggregate(1.0, (count, agent) => count * agent.StateCount) <= SmallChain;
        Run(Role.Chain, chain, share: 1 - Reserve, steps: null, when: isSmall);
        FactorGraph? graph = findings.Certain is null ? build() : null;
        if (graph is not null)
        {
            TryQuickTree(graph);
        }

        Run(Role.Particles, chain, share: 0.2, Math.Min(FirstAnswer, effort));
        Run(Role.Chain, chain, share: 0.6, steps: null, when: !isSmall);
        if (graph is not null)
        {
            Run(Role.Tree, graph, share: 0.6, Affordable);
            Run(Role.Bound, graph, share: 0.1, RoughBound, when: findings.ExactLogZ is null, leads: false);
        }

        double share = findings.Sampled is null && graph is not null ? 0.5 : 1;
        Run(Role.Particles, chain, share, Share(share));
        if (findings.Sampled is null && graph is not null)
        {
            Run(Role.Beliefs, graph, share: 1, RoughBound);
            return findings.Certain ?? findings.Conclude();
        }

        return findings.Certain ?? findings.ConcludeChain();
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

    private void TryQuickTree(FactorGraph graph)
    {
        const double TreeShare = 0.7;
        var solver = (IFactorGraphSolver)Role.Tree.Find(source, settings);

        // Along a plan, each graph is the last one with more of it clamped, so what was exact stays in reach.
        bool wasExact = context.WarmStart is { IsExact: true };
        double affordable = Math.Min(QuickTree, TreeShare * Affordable ?? QuickTree);
        double? steps = wasExact ? null : zeros.AreAll ? QuickTreeOfConstraints : affordable;
        using var slice = new Slice(context, zeros.AreAll ? 0.1 : TreeShare, isStrict: !wasExact);
        Solution? solution = Run(solver, slice, leads: true, own => solver.Solve(graph, Role.SettingsOf(solver, steps), own));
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
        Run(Role.Lower, graph, share: 0.05, RoughBound, when: searching == 0 && !zeros.AreAll, leads: false);
        Run(Role.Upper, graph, share: 0.1, RoughBound, when: !findings.HasUpperBound, leads: false);
        Run(Role.Counter, graph, searching, Share(searching), when: searching > 0);
        Run(Role.Beliefs, graph, share: 0.1, RoughBound, when: !findings.HasSamples && !zeros.AreAll && graph.Control is null);
        bool isTooLate = context.TimeLeft() < 2 * firstAnswerTime;
        Run(Role.Bound, graph, share: 1, Share(sampling), when: !findings.IsConverged && !isTooLate);
    }

    /// <summary>Under a time limit, a solver's share is one of the time.</summary>
    private double? Share(double share) => double.IsFinite(effort) ? share * effort : null;

    private void Run(Role role, FactorGraph graph, double share, double? steps, bool when = true, bool leads = true)
    {
        if (when)
        {
            // A late answer is better than none, so the first is waited for.
            var solver = (IFactorGraphSolver)role.Find(source, settings);
            using var slice = new Slice(context, share, isStrict: findings.HasAnswer);
            Run(solver, slice, leads, own => solver.Solve(graph, Role.SettingsOf(solver, steps), own));
        }
    }

    private void Run(Role role, Chain chain, double share, double? steps, bool when = true)
    {
        if (when)
        {
            var solver = (IChainSolver)role.Find(source, settings);
            using var slice = new Slice(context, share, isStrict: role == Role.Chain);
            Run(solver, slice, leads: role == Role.Particles, own => solver.Solve(chain, Role.SettingsOf(solver, steps), own));
        }
    }

    /// <summary>Null if the solver had nothing by the end of its slice.</summary>
    private Solution? Run(ISolver solver, Slice slice, bool leads, Func<SolverContext, Solution> solve)
    {
        if (findings.Certain is not null)
        {
            return null;
        }

        try
        {
            Solution solution = solve(slice.Context with { WarmStart = null, Trace = point => findings.Follow(point, leads) });
            findings.Add(solver.Name, solution, leads);
            return solution;
        }
        catch (Exception error) when (error is OutOfMemoryException
            || (error is OperationCanceledException && !context.Cancellation.IsCancellationRequested))
        {
            return null;
        }
    }
}
