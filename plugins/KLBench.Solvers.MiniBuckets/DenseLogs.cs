namespace KLBench.Solvers.MiniBuckets;

/// <summary>Log weights over some variables, which go by their place in the order. The last changes fastest.</summary>
internal sealed class DenseLogs(int[] scope, double[] values)
{
    public int[] Scope => scope;

    public double[] Values => values;

    /// <summary>The probability of each entry, after a backward pass.</summary>
    public double[]? Marginal { get; set; }

    /// <summary>How far apart the entries for two neighbouring states of each variable are.</summary>
    public int[] Strides(int[] sizes)
    {
        var strides = new int[scope.Length];
        for (int position = scope.Length - 1, stride = 1; position >= 0; stride *= sizes[scope[position--]])
        {
            strides[position] = stride;
        }

        return strides;
    }
}
