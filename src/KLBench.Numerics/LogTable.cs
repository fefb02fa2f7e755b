namespace KLBench.Numerics;

/// <summary>
/// A log weight for every joint state of some variables of a <see cref="PrunedGraph"/>, in 8 bytes each. A zero is minus
/// infinity. A table never changes, so it may be used in any number of products.
/// </summary>
public sealed class LogTable
{
    private readonly PrunedGraph graph;
    private readonly int[] scope;

    // The last variable changes fastest.
    private readonly double[] logWeights;

    private LogTable(PrunedGraph graph, int[] scope)
    {
        this.graph = graph;
        this.scope = scope;
        double length = scope.Aggregate(1.0, (count, variable) => count * graph.Size(variable));
        logWeights = length <= Array.MaxLength
            ? new double[(int)length]
            : throw new InsufficientMemoryException("A table has more entries than an array can hold.");
    }

    /// <summary>The variables, ascending.</summary>
    public IReadOnlyList<int> Scope => Array.AsReadOnly(scope);

    /// <summary>The log weight of each joint state, with the last variable changing fastest. No variables have one.</summary>
    public ReadOnlySpan<double> LogWeights => logWeights;

    /// <summary>Tables whose product is the model: its constant, then one for each variable, then one for each factor.</summary>
    /// <exception cref="InsufficientMemoryException">A factor has too many joint states.</exception>
    public static LogTable[] Of(PrunedGraph graph)
    {
        var constant = new LogTable(graph, []);
        constant.logWeights[0] = graph.LogConstant;
        return
        [
            constant,
            .. Enumerable.Range(0, graph.VariableCount).Select(variable => OfVariable(graph, variable)),
            .. Enumerable.Range(0, graph.FactorCount).Select(factor => OfFactor(graph, factor)),
        ];
    }

    /// <summary>The product of one or more tables of one graph, over all their variables.</summary>
    /// <exception cref="InsufficientMemoryException">The variables have too many joint states.</exception>
    public static LogTable Product(IReadOnlyList<LogTable> tables)
    {
        if (tables.Count == 0 || tables.Any(table => table.graph != tables[0].graph))
        {
            throw new ArgumentException("A product needs one or more tables, all of one graph.", nameof(tables));
        }

        var product = new LogTable(tables[0].graph, [.. tables.SelectMany(table => table.scope).Distinct().Order()]);
        foreach (LogTable table in tables)
        {
            product.MultiplyBy(table);
        }

        return product;
    }

    /// <summary>Eliminates a variable x by (Σ_x f^(1/w))^w. That is the sum for w = 1, and the maximum for w = 0.</summary>
    /// <param name="variable">One of the scope.</param>
    /// <param name="weight">w, which is finite and not negative.</param>
    public LogTable SumOut(int variable, double weight = 1)
    {
        if (!scope.Contains(variable))
        {
            throw new ArgumentException("The table does not have this variable.", nameof(variable));
        }

        if (!double.IsFinite(weight) || weight < 0)
        {
            throw new ArgumentOutOfRangeException(nameof(weight), "A weight must be finite and not negative.");
        }

        var result = new LogTable(graph, [.. scope.Where(other => other != variable)]);
        int stride = StrideOf(variable);
        var terms = new double[graph.Size(variable)];
        for (int entry = 0; entry < result.logWeights.Length; entry++)
        {
            (int outer, int inner) = Math.DivRem(entry, stride);
            for (int state = 0; state < terms.Length; state++)
            {
                terms[state] = logWeights[(((outer * terms.Length) + state) * stride) + inner];
            }

            result.logWeights[entry] = WeightedLogSum(terms, weight);
        }

        return result;
    }

    private static LogTable OfVariable(PrunedGraph graph, int variable)
    {
        var table = new LogTable(graph, [variable]);
        graph.Unary[variable].CopyTo(table.logWeights);
        return table;
    }

    private static LogTable OfFactor(PrunedGraph graph, int factor)
    {
        int[] variables = graph.Scopes[factor].ToArray();
        var table = new LogTable(graph, [.. variables.Order()]);
        int[] strides = Array.ConvertAll(variables, table.StrideOf);
        Array.Fill(table.logWeights, double.NegativeInfinity);
        for (int entry = 0; entry < graph.LogWeights[factor].Length; entry++)
        {
            int index = 0;
            for (int position = 0; position < variables.Length; position++)
            {
                index += strides[position] * graph.States[factor][(entry * variables.Length) + position];
            }

            table.logWeights[index] = graph.LogWeights[factor][entry];
        }

        return table;
    }

    /// <summary>w · log Σ exp(term / w).</summary>
    private static double WeightedLogSum(double[] terms, double weight)
    {
        double largest = terms.Max();
        if (weight == 0 || double.IsNegativeInfinity(largest))
        {
            return largest;
        }

        double sum = 0;
        foreach (double term in terms)
        {
            sum += Math.Exp((term - largest) / weight);
        }

        return largest + (weight * Math.Log(sum));
    }

    /// <summary>How far apart a variable's states lie; 0 if the table does not have it.</summary>
    private int StrideOf(int variable) => scope.Contains(variable)
        ? scope.Where(other => other > variable).Aggregate(1, (stride, other) => stride * graph.Size(other))
        : 0;

    /// <summary>Counts through the joint states as an odometer does, and follows them in a table of fewer variables.</summary>
    private void MultiplyBy(LogTable table)
    {
        int[] sizes = Array.ConvertAll(scope, graph.Size);
        int[] strides = Array.ConvertAll(scope, table.StrideOf);
        var states = new int[scope.Length];
        int index = 0;
        for (int entry = 0; entry < logWeights.Length; entry++)
        {
            logWeights[entry] += table.logWeights[index];
            for (int position = scope.Length - 1; position >= 0; position--)
            {
                if (states[position] < sizes[position] - 1)
                {
                    states[position]++;
                    index += strides[position];
                    break;
                }

                index -= states[position] * strides[position];
                states[position] = 0;
            }
        }
    }
}
