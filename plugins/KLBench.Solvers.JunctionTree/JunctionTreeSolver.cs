using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.JunctionTree;

/// <summary>
/// The junction tree (Lauritzen and Spiegelhalter, 1988), in the binary form of Shenoy (1997). Each step joins two
/// tables and sums out the variables that no other table has:
/// <code>
/// up:    C(c) = Σ_s A(s,c) B(s,c)
/// down:  p(s,c) = p(c) A(s,c) B(s,c) / C(c), summed to the scopes of A and of B
/// </code>
/// </summary>
public sealed class JunctionTreeSolver : IFactorGraphSolver
{
    // Minutes. Cases need little memory, so without a bound they would turn a prompt refusal into an endless solve.
    private const double MostCaseWork = 3e10;

    private const double EntriesPerSecond = Effort.StepsPerSecond / Plan.StepsPerEntry;

    // For a caller who wants samples and sets no number.
    private const int DefaultSampleCount = 100;

    private static readonly FlagParameter MostProbable = new("most-probable", "Also find the most probable joint assignment");

    private static readonly IntegerParameter Samples = new("samples", "The number of exact joint samples to draw")
    {
        Maximum = 1_000_000,
    };

    private static readonly RealParameter MostWork = new("effort", "Declines a tree of more than this many billion steps")
    {
        DefaultRule = "no limit",
        Minimum = 0,
        ExcludesMinimum = true,
    };

    /// <inheritdoc/>
    public string Name => "jt";

    /// <inheritdoc/>
    public string Summary => "The junction tree, on sparse and dense tables";

    /// <inheritdoc/>
    public IReadOnlyList<Parameter> Parameters => [MostProbable, Samples, MostWork];

    /// <inheritdoc/>
    public Answers Answers => Answers.LogZ | Answers.Marginals | Answers.FactorMarginals | Answers.MostProbable | Answers.Samples;

    /// <inheritdoc/>
    public bool IsExact => true;

    /// <inheritdoc/>
    public FactorGraphSolution Solve(FactorGraph graph, Arguments settings, SolverContext context)
    {
        bool wantsMostProbable = settings.Get(MostProbable) || context.Wanted.HasFlag(Answers.MostProbable);
        int sampleCount = settings.Get(Samples);
        if (sampleCount == 0 && context.Wanted.HasFlag(Answers.Samples))
        {
            sampleCount = DefaultSampleCount;
        }

        double mostWork = settings.Has(MostWork) ? EntriesPerSecond * settings.Get(MostWork) : double.PositiveInfinity;
        var query = new Query(context, wantsMostProbable, sampleCount) { MostWork = mostWork };
        FactorGraphSolution solution = Solve(graph, query, maySplit: true);
        bool needsOnlyZ = !wantsMostProbable && sampleCount == 0 && graph.Control is null;
        return IsRefusal(solution) && needsOnlyZ ? Simplified.Solve(graph, query, solution) : solution;
    }

    internal static FactorGraphSolution SolveCases(FactorGraph graph, List<FactorGraph> cases, Query query)
    {
        var mixture = new Mixture(graph, new SeededRandom(query.Context.Seed, stream: 3));
        foreach (FactorGraph part in cases)
        {
            FactorGraphSolution solution = Solve(part, query, maySplit: false);
            if (IsRefusal(solution))
            {
                return solution;
            }

            mixture.Add(solution);
        }

        return mixture.Result with
        {
            Diagnostics = new Dictionary<string, double>(mixture.Result.Diagnostics) { ["cases"] = cases.Count },
        };
    }

    internal static FactorGraphSolution Solve(FactorGraph graph, Query query, bool maySplit)
    {
        if (PrunedGraph.Create(graph, query.Context.Cancellation) is not { } pruned)
        {
            return PrunedGraph.Infeasible;
        }

        var leaves = new Leaves(pruned);
        FactorGraphSolution? refusal = null;
        Plan? smallest = null;
        foreach (Plan plan in new OrderSearch(leaves, query.Context, query.Log) { MostTreeWork = query.MostWork }.Plans())
        {
            bool isWide = maySplit && leaves.HasZeros && graph.EliminationOrder is null && plan.DenseWork > Cases.WideCost;
            double costToBeat = Math.Min(MostCaseWork, plan.DenseWork / 4);
            FactorGraphSolution solution = (plan.EstimatedWork > query.MostWork, isWide) switch
            {
                (_, true) when query.MostWork >= Cases.MostWork
                    && new Cases(query.Context).Split(graph, Math.Min(costToBeat, query.MostWork)) is { } cases =>
                    SolveCases(graph, cases, query),
                (true, _) => Decline(plan),
                _ => Attempt(plan, query),
            };
            if (!IsRefusal(solution))
            {
                return solution;
            }

            refusal ??= solution;
            smallest = plan.DenseWork >= smallest?.DenseWork ? smallest : plan;
        }

        // A time limit says how long the user will wait.
        double patience = 2 * EntriesPerSecond * query.Context.TimeLeft()?.TotalSeconds ?? MostCaseWork;
        bool mayCondition = maySplit && refusal?.Status == SolveStatus.OutOfMemory;
        if (mayCondition && smallest is not null
            && Cutset.Find(smallest, query.Context.MemoryBudgetBytes, Math.Min(query.MostWork, patience)) is { } cutset
            && Conditioning.Solve(smallest, cutset, query) is var conditioned && !IsRefusal(conditioned))
        {
            return conditioned;
        }

        return refusal ?? throw new InvalidOperationException("The search gave no order.");
    }

    internal static FactorGraphSolution Attempt(Plan plan, Query query)
    {
        var workspace = new Workspace(query.Context, query.Log);
        var diagnostics = new Dictionary<string, double> { ["width"] = plan.Width };
        FactorGraphSolution solution;
        try
        {
            solution = plan.IsWorthTrying(query.Context.MemoryBudgetBytes)
                ? Evaluate(plan, query, workspace)
                : Refuse(plan, 0, query);
        }
        catch (InsufficientMemoryException)
        {
            solution = Refuse(plan, workspace.RefusedBytes, query);
        }

        diagnostics["denseEntries"] = Math.Min(plan.DenseWork, double.MaxValue);
        diagnostics["estimatedWork"] = Math.Min(Plan.StepsPerEntry * plan.EstimatedWork, double.MaxValue);
        diagnostics["storedEntries"] = workspace.StoredEntries;
        diagnostics["tableBytes"] = workspace.PeakBytes;
        return solution with { Diagnostics = diagnostics };
    }

    internal static bool IsRefusal(FactorGraphSolution solution) =>
        solution.Status is SolveStatus.OutOfMemory or SolveStatus.Unsupported;

    private static FactorGraphSolution Decline(Plan plan) => new()
    {
        Status = SolveStatus.Unsupported,
        Message = FormattableString.Invariant(
            $"The best tree found has width {plan.Width}, and would take more than the effort given."),
        Diagnostics = new Dictionary<string, double>
        {
            ["width"] = plan.Width,
            ["estimatedWork"] = Math.Min(Plan.StepsPerEntry * plan.EstimatedWork, double.MaxValue),
        },
    };

    private static FactorGraphSolution Evaluate(Plan plan, Query query, Workspace workspace)
    {
        List<Join> joins = JoinTree.Arrange(plan);

        // Without zeros no table is sparse, so no join needs keys.
        ISparseTables sparse = SparseTables.For(plan.Sizes, plan.Leaves.HasZeros ? joins : [], workspace);
        return query.Answer(plan, joins, sparse, workspace);
    }

    private static FactorGraphSolution Refuse(Plan plan, double refusedBytes, Query query)
    {
        double bytes = Math.Max(refusedBytes, plan.EstimatedBytes);
        bool isLowerBound = !plan.IsComplete || refusedBytes > plan.EstimatedBytes;
        string need = $"{(isLowerBound ? "at least" : "about")} {MemoryText.FormatBytes(bytes)}";
        string tree =
            FormattableString.Invariant($"The best tree found has width {plan.Width}{(plan.IsComplete ? "" : " or more")} and");
        return new FactorGraphSolution
        {
            Status = SolveStatus.OutOfMemory,
            Message = bytes > query.Context.MemoryBudgetBytes
                ? MemoryText.Explain(tree, need, query.Context)
                : $"{tree} would need {need}, in a table longer than the runtime allows.",
        };
    }
}
