using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.Search;

/// <summary>
/// One solve: finds a solution, prepares the formula, and counts, with probes beside the count in case it is stopped.
/// </summary>
internal sealed class Counting(PrunedGraph graph, bool wantsMarginals, Effort effort, SolverContext context)
{
    // Probes begin after this much counting, and take this share of the work.
    private const double WorkBeforeProbes = 3e8;
    private const double ProbeShare = 0.1;

    // The count is wound up when this share of the effort is left.
    private const double ClosingShare = 0.02;

    private readonly Dictionary<string, double> diagnostics = [];
    private double? lower;
    private double? estimate;
    private int points;

    public FactorGraphSolution Run()
    {
        try
        {
            return Count();
        }
        catch (OperationCanceledException) when (lower is not null || !context.Cancellation.IsCancellationRequested)
        {
            return Unfinished();
        }
    }

    /// <summary>
    /// The weight of the decomposition grows with the variables per unit of width (Korhonen and Järvisalo, 2021).
    /// </summary>
    private double[] Priorities(Formula formula)
    {
        const double Scale = 100;
        const double LargestWeight = 1e7;
        int[][] neighbours = formula.Neighbours();
        var orders =
            new MinFillSearch(neighbours, [.. neighbours.Select((_, variable) => graph.Size(variable))], stream: 1, context);
        double allowance = Math.Min(2e8, 0.05 * effort.Left);
        do
        {
            orders.Run();
        }
        while (orders.Work < Math.Min(allowance, orders.BestCost));

        effort.Spend(orders.Work);
        var tree = new EliminationTree(neighbours, orders.BestOrder);
        int[] depths = tree.Depths();
        double open = Math.Max(1, neighbours.Count(list => list.Length > 0));
        double weight = Math.Min(LargestWeight, Scale * Math.Exp(open / Math.Max(1, tree.Width)) / open);
        diagnostics["width"] = tree.Width;
        double deepest = depths.DefaultIfEmpty().Max();
        return Array.ConvertAll(formula.Cnf.Owners, variable => weight * (1 - (depths[variable] / deepest)));
    }

    private FactorGraphSolution Count()
    {
        var cnf = new Cnf(graph);
        var solver = new SatSolver(cnf);
        switch (solver.Solve(effort))
        {
            case false:
                return PrunedGraph.Infeasible;
            case null:
                return Unfinished();
        }

        Improve(graph.Original.LogWeightOf(graph.RestoreStates(cnf.StatesOf(solver.Bits))));
        new Preprocessor(cnf, solver, effort).Run();
        return Count(new Formula(cnf, tracksEntries: wantsMarginals && graph.Original.Control is not null), solver);
    }

    private FactorGraphSolution Count(Formula formula, SatSolver solver)
    {
        double[] priorities = Priorities(formula);
        Counter NewCounter(double share, bool keepsCircuit) => new(
            formula,
            priorities,
            new ComponentCache(share * context.MemoryBudgetBytes, keepsCircuit),
            new SeededRandom(context.Seed, 2));
        Counter counter = NewCounter(0.7, wantsMarginals);
        Prober? prober = null;
        (long probesBegan, double spentBefore, double closing) = (solver.Work, effort.Spent, ClosingShare * effort.Left);
        long Probed() => prober?.Work - probesBegan ?? 0;
        void Charge()
        {
            effort.Spend(spentBefore + counter.Work + Probed() - effort.Spent);
            if (effort.Left <= 0)
            {
                throw new OperationCanceledException();
            }
        }

        counter.Tick = () =>
        {
            Charge();
            counter.IsHurried |= effort.Left < closing + counter.Cache.PauseWork;
            if (!counter.IsHurried && counter.Work > Math.Min(WorkBeforeProbes, effort.Left)
                && Probed() < ProbeShare * counter.Work)
            {
                prober ??= new Prober(NewCounter(0.1, keepsCircuit: false), solver, new SeededRandom(context.Seed, 3));
                prober.Probe(Charge);
                estimate = formula.LogConstant + prober.Mean.LogZ;
                diagnostics["probes"] = prober.Mean.Count;
                Improve(formula.LogConstant + prober.LogLower);
            }
        };
        (Wide count, int branch) = counter.Run();
        (diagnostics["decisions"], diagnostics["conflicts"]) = (counter.Decisions, counter.Conflicts);
        diagnostics["cacheHits"] = counter.Cache.Hits;
        double logZ = formula.LogConstant + count.Log();
        if (counter.IsHurried)
        {
            Improve(logZ);
            return Unfinished();
        }

        var solution = new FactorGraphSolution
        {
            Status = SolveStatus.Converged,
            Message = wantsMarginals && !counter.Cache.HasCircuit ? "The marginals did not fit in the memory limit." : null,
            IsExact = true,
            LogZ = logZ,
            LogZLower = logZ,
            LogZUpper = logZ,
            Iterations = points,
            Diagnostics = diagnostics,
        };
        return counter.Cache.HasCircuit ? AddMarginals(solution, formula, counter.Cache, branch) : solution;
    }

    private FactorGraphSolution AddMarginals(FactorGraphSolution solution, Formula formula, ComponentCache cache, int branch)
    {
        double[] freeShares = [.. formula.Weights.Chunk(2).Select(pair => (pair[0] / (pair[0] + pair[1])).ToDouble())];
        double[] bits = cache.Marginals(branch, freeShares, formula.TracksEntries ? graph.LogWeights.Values.Length : 0);
        Ragged<double> marginals = graph.Unary.Like<double>();
        for (int variable = 0; variable < graph.VariableCount; variable++)
        {
            (int first, int count) = formula.Cnf.BitsOf(variable);
            ReadOnlySpan<double> own = count > 1 ? bits.AsSpan(first, count) : [Math.Max(0, 1 - bits[first]), bits[first]];
            own.CopyTo(marginals[variable]);
        }

        return solution with
        {
            Marginals = graph.RestoreMarginals(marginals),
            FactorMarginals = formula.TracksEntries
                ? graph.RestoreFactorMarginals(marginals, graph.LogWeights.With(bits[freeShares.Length..]))
                : null,
        };
    }

    private void Improve(double bound)
    {
        lower = Math.Max(bound, lower ?? bound);
        context.Trace?.Invoke(new TracePoint(++points, double.NaN) { LogZ = Best(), LogZLower = lower });
    }

    private double? Best() => estimate > lower ? estimate : lower;

    private FactorGraphSolution Unfinished() => new()
    {
        Status = context.Cancellation.IsCancellationRequested ? SolveStatus.Timeout : SolveStatus.NotConverged,
        Message = lower is null
            ? "It was stopped before it found any joint state of positive weight."
            : "The count was stopped. log Z is a rough estimate, from random paths of the search.",
        LogZ = Best(),
        LogZLower = lower,
        Iterations = points,
        Diagnostics = diagnostics,
    };
}
