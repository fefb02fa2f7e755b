using KLBench;
using KLBench.Numerics;

namespace Plugins;

/// <summary>Mini-buckets (Dechter and Rish, 2003): Σ_x f g ≤ (Σ_x f)(max_x g), so its log Z is an upper bound.</summary>
public sealed class MiniBucketSolver : IFactorGraphSolver
{
    private static readonly IntegerParameter TableSize = new("table-size", "The most entries in a product of tables")
    {
        Default = 4096,
        Minimum = 1,
    };

    public string Name => "mini-bucket";

    public string Summary => "Variable elimination that splits a bucket whose product would be too large";

    public IReadOnlyList<Parameter> Parameters => [TableSize];

    public Answers Answers => Answers.LogZ;

    public FactorGraphSolution Solve(FactorGraph graph, Arguments settings, SolverContext context)
    {
        if (PrunedGraph.Create(graph, context.Cancellation) is not { } model)
        {
            return PrunedGraph.Infeasible;
        }

        // Tables never grow in number, nor beyond the limit or the factor that they came from. Each may have a copy.
        int limit = settings.Get(TableSize);
        double entries = ((double)model.VariableCount * limit) + Enumerable.Range(0, model.FactorCount)
            .Sum(factor => Math.Max(limit, Size(model, model.Scopes[factor].ToArray())));
        if (2 * entries * sizeof(double) > context.MemoryBudgetBytes)
        {
            return new() { Status = SolveStatus.OutOfMemory, Message = "The tables might not fit in the memory limit." };
        }

        List<LogTable> tables = [.. LogTable.Of(model)];
        bool isExact = true;
        foreach (int variable in model.MinFillOrder(context.Cancellation))
        {
            context.Cancellation.ThrowIfCancellationRequested();
            List<List<LogTable>> parts = Partition(model, tables.Where(table => table.Scope.Contains(variable)), limit);
            tables.RemoveAll(table => table.Scope.Contains(variable));
            tables.AddRange(parts.Select((part, index) => LogTable.Product(part).SumOut(variable, weight: index == 0 ? 1 : 0)));
            isExact &= parts.Count == 1;
        }

        double bound = LogTable.Product(tables).LogWeights[0];
        return double.IsNegativeInfinity(bound)
            ? PrunedGraph.Infeasible
            : new() { Status = SolveStatus.Converged, IsExact = isExact, Iterations = 1, LogZ = bound, LogZUpper = bound };
    }

    /// <summary>Puts each table, largest first, in the first mini-bucket that it leaves within the limit or no larger.</summary>
    private static List<List<LogTable>> Partition(PrunedGraph model, IEnumerable<LogTable> bucket, int limit)
    {
        double SizeOf(IEnumerable<LogTable> part) => Size(model, part.SelectMany(table => table.Scope).Distinct());
        List<List<LogTable>> parts = [];
        foreach (LogTable table in bucket.OrderByDescending(table => table.LogWeights.Length))
        {
            if (parts.Find(part => SizeOf([.. part, table]) <= Math.Max(limit, SizeOf(part))) is { } found)
            {
                found.Add(table);
            }
            else
            {
                parts.Add([table]);
            }
        }

        return parts;
    }

    private static double Size(PrunedGraph model, IEnumerable<int> scope) =>
        scope.Aggregate(1.0, (size, variable) => size * model.Size(variable));
}
