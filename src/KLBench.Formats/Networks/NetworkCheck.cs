using static System.FormattableString;

namespace KLBench.Formats;

/// <summary>
/// Finds what keeps a graph from being the Bayesian network that its file calls it. Each factor's child comes last.
/// </summary>
/// <param name="graph">The graph, with dense tables.</param>
/// <param name="placeOf">The place of a factor's entry, or of the factor itself for the entry −1.</param>
internal sealed class NetworkCheck(FactorGraph graph, Func<int, int, Place> placeOf)
{
    // Files round to some six digits, and a row may have dozens of entries.
    private const double Rounding = 5e-5;
    private const int MostNamed = 8;

    private readonly GraphNames names = new(graph);

    public IEnumerable<string> Warnings() => new[] { FindRow(), FindCycle() }.OfType<string>();

    private static double Sum(ReadOnlySpan<double> logWeights, int start, int count, int stride)
    {
        double sum = 0;
        for (int term = 0; term < count; term++)
        {
            sum += Math.Exp(logWeights[start + (term * stride)]);
        }

        return sum;
    }

    private static string Some(IEnumerable<string> parts, string between) =>
        string.Join(between, parts.Take(MostNamed + 1).Select((part, index) => index < MostNamed ? part : "..."));

    /// <summary>Whether a table would sum to 1 if its child changed slowest.</summary>
    private static bool FitsTransposed(FactorTable table)
    {
        int rows = table.LogWeights.Length / table.Sizes[^1];
        return Enumerable.Range(0, rows).All(row => Math.Abs(Sum(table.LogWeights, row, table.Sizes[^1], rows) - 1) <= Rounding);
    }

    private string Name(int variable) => (graph.Variables is null ? "variable " : "") + names.Variable(variable);

    /// <summary>The row whose sum is furthest from 1.</summary>
    private string? FindRow()
    {
        (int Factor, int Entry, double Sum) worst = (-1, 0, 1);
        long count = 0;
        foreach ((int index, Factor factor) in graph.Factors.Index().Where(entry => !entry.Item.Scope.IsEmpty))
        {
            ReadOnlySpan<double> logWeights = factor.Table.LogWeights;
            int length = factor.Table.Sizes[^1];
            for (int entry = 0; entry < logWeights.Length; entry += length)
            {
                double sum = Sum(logWeights, entry, length, stride: 1);
                count += Math.Abs(sum - 1) > Rounding ? 1 : 0;
                worst = Math.Abs(sum - 1) > Math.Abs(worst.Sum - 1) ? (index, entry, sum) : worst;
            }
        }

        return count == 0 ? null : DescribeRow(worst.Factor, worst.Entry, worst.Sum, count - 1);
    }

    private string DescribeRow(int index, int entry, double sum, long others)
    {
        Factor factor = graph.Factors[index];
        int[] scope = factor.Scope.ToArray();
        var states = new int[scope.Length];
        factor.Table.GetStates(entry, states);
        string given = scope.Length > 1 ? $" given {Some(scope[..^1].Zip(states, names.Describe), ", ")}" : "";
        string more = others switch
        {
            0 => "",
            1 => " One more row does not either.",
            _ => Invariant($" {others:N0} more rows do not either."),
        };
        string order = FitsTransposed(factor.Table) ? " This table would, if its child changed slowest." : "";
        return Invariant($"{placeOf(index, entry)}: the probabilities of {Name(scope[^1])}{given} sum to {sum:g6}, not to 1.")
            + $"{more}{order} Rows are used as written, and not rescaled.";
    }

    /// <summary>
    /// Takes away variables that have no parent left (Kahn's method). Each one that stays has a parent that stays.
    /// </summary>
    private string? FindCycle()
    {
        (int Parent, int Child, int Factor)[] arcs =
        [
            .. graph.Factors.SelectMany((factor, index) =>
                factor.Scope.ToArray().SkipLast(1).Select(parent => (parent, factor.Scope[^1], index))),
        ];
        ILookup<int, int> children = arcs.ToLookup(arc => arc.Parent, arc => arc.Child);
        var parentsLeft = new int[graph.Sizes.Count];
        Array.ForEach(arcs, arc => parentsLeft[arc.Child]++);
        var free = new Queue<int>(Enumerable.Range(0, parentsLeft.Length).Where(variable => parentsLeft[variable] == 0));
        while (free.TryDequeue(out int parent))
        {
            foreach (int child in children[parent])
            {
                if (--parentsLeft[child] == 0)
                {
                    free.Enqueue(child);
                }
            }
        }

        var arcInto = arcs.Where(arc => parentsLeft[arc.Parent] > 0).DistinctBy(arc => arc.Child).ToDictionary(arc => arc.Child);
        if (arcInto.Count == 0)
        {
            return null;
        }

        var path = new OrderedDictionary<int, bool>();
        int variable = arcInto.Keys.Min();
        while (path.TryAdd(variable, true))
        {
            variable = arcInto[variable].Parent;
        }

        IEnumerable<int> cycle = path.Keys.Skip(path.IndexOf(variable)).Append(variable).Reverse();
        return $"{placeOf(arcInto[variable].Factor, -1)}: the network has a cycle: {Some(cycle.Select(Name), " -> ")}. "
            + "Its tables are multiplied as they are, so Z need not be 1.";
    }
}
