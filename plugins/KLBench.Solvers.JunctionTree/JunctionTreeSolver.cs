using System.Numerics;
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
    private static readonly FlagParameter MostProbable = new("most-probable", "Also find the most probable joint assignment");

    private static readonly IntegerParameter Samples = new("samples", "The number of exact joint samples to draw")
    {
        Maximum = 1_000_000,
    };

    /// <inheritdoc/>
    public string Name => "jt";

    /// <inheritdoc/>
    public string Summary => "The junction tree, on sparse and dense tables";

    /// <inheritdoc/>
    public IReadOnlyList<Parameter> Parameters => [MostProbable, Samples];

    /// <inheritdoc/>
    public Answers Answers => Answers.LogZ | Answers.Marginals | Answers.FactorMarginals | Answers.MostProbable | Answers.Samples;

    /// <inheritdoc/>
    public bool IsExact => true;

    /// <inheritdoc/>
    public FactorGraphSolution Solve(FactorGraph graph, Arguments settings, SolverContext context)
    {
        if (PrunedGraph.Create(graph, context.Cancellation) is not { } pruned)
        {
            return PrunedGraph.Infeasible;
        }

        var leaves = new Leaves(pruned);
        var query = new Query(context, settings.Get(MostProbable), settings.Get(Samples));
        FactorGraphSolution? refusal = null;
        foreach (Plan plan in new OrderSearch(leaves, context).Plans())
        {
            FactorGraphSolution solution = Attempt(plan, query);
            if (solution.Status != SolveStatus.OutOfMemory)
            {
                return solution;
            }

            refusal ??= solution;
        }

        return refusal ?? throw new InvalidOperationException("The search gave no order.");
    }

    private static FactorGraphSolution Attempt(Plan plan, Query query)
    {
        var workspace = new Workspace(query.Context);
        var diagnostics = new Dictionary<string, double> { ["width"] = plan.Width };
        FactorGraphSolution solution;
        try
        {
            solution = plan.IsWorthTrying(query.Context.MemoryBudgetBytes)
                ? Evaluate(plan, query, workspace)
                : Refuse(plan, plan.EstimatedBytes, query);
        }
        catch (InsufficientMemoryException)
        {
            solution = Refuse(plan, Math.Max(workspace.RefusedBytes, plan.EstimatedBytes), query);
        }

        diagnostics["denseEntries"] = Math.Min(plan.DenseWork, double.MaxValue);
        diagnostics["storedEntries"] = workspace.StoredEntries;
        diagnostics["tableBytes"] = workspace.PeakBytes;
        return solution with { Diagnostics = diagnostics };
    }

    private static FactorGraphSolution Evaluate(Plan plan, Query query, Workspace workspace)
    {
        var fields = new BitFields(plan);
        return fields.TotalBits switch
        {
            <= 64 => query.Answer(plan, new SparseTables<ulong>(plan, fields, workspace), workspace),
            <= 128 => query.Answer(plan, new SparseTables<UInt128>(plan, fields, workspace), workspace),
            _ => query.Answer(plan, new SparseTables<BigInteger>(plan, fields, workspace), workspace),
        };
    }

    private static FactorGraphSolution Refuse(Plan plan, double bytes, Query query)
    {
        string bound = plan.IsComplete ? "" : " or more";
        string basis = plan.Leaves.HasZeros ? ", by an estimate of its non-zero entries," : "";
        string tree = FormattableString.Invariant($"The best tree found, of width {plan.Width}{bound}{basis}");
        return new FactorGraphSolution
        {
            Status = SolveStatus.OutOfMemory,
            Message = bytes > query.Context.MemoryBudgetBytes
                ? MemoryBudget.Explain(tree, bytes, query.Context)
                : $"{tree} would need {ByteSize.Format(bytes)}, in a table longer than the runtime allows.",
        };
    }
}
