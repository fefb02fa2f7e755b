namespace KLBench.Tests;

/// <summary>Every joint state of a factor graph that has positive weight, found by backtracking and no solver code.</summary>
internal sealed class Enumeration
{
    private readonly FactorGraph graph;
    private readonly ILookup<int, Factor> completedAt;

    public Enumeration(FactorGraph graph)
    {
        this.graph = graph;
        completedAt = graph.Factors.ToLookup(factor => factor.Scope.ToArray().DefaultIfEmpty(-1).Max());
        Extend(new int[graph.Sizes.Count], -1, 0);
        LogZ = Trajectories.LogSum(States.Select(state => state.LogWeight));
    }

    public List<(int[] State, double LogWeight)> States { get; } = [];

    public double LogZ { get; }

    public static double LogWeight(Factor factor, int[] state)
    {
        var entry = Entry(factor, state);
        return entry < 0 ? double.NegativeInfinity : factor.Table.LogWeights[entry];
    }

    public double[][] Marginals() => [.. graph.Sizes.Select((size, variable) => Histogram(size, state => state[variable]))];

    public double[][] FactorMarginals() =>
        [.. graph.Factors.Select(factor => Histogram(factor.Table.LogWeights.Length, state => Entry(factor, state)))];

    public void AssertMatchedBy(FactorGraphSolution solution, double tolerance = 1e-9)
    {
        Close.LogZ(LogZ, solution, tolerance);
        if (States.Count > 0)
        {
            Close.Rows(Marginals(), solution.Marginals, tolerance);
            Close.Rows(FactorMarginals(), solution.FactorMarginals, tolerance);
        }
    }

    public static int Entry(Factor factor, int[] state) =>
        factor.Table.FindEntry([.. factor.Scope.ToArray().Select(variable => state[variable])]);

    private double[] Histogram(int size, Func<int[], int> bin)
    {
        var histogram = new double[size];
        States.ForEach(state => histogram[bin(state.State)] += Math.Exp(state.LogWeight - LogZ));
        return histogram;
    }

    private void Extend(int[] state, int last, double logWeight)
    {
        logWeight += completedAt[last].Sum(factor => LogWeight(factor, state));
        if (double.IsNegativeInfinity(logWeight))
        {
            return;
        }

        if (last == state.Length - 1)
        {
            States.Add(([.. state], logWeight));
            return;
        }

        for (var value = 0; value < graph.Sizes[last + 1]; value++)
        {
            state[last + 1] = value;
            if (graph.Evidence.GetValueOrDefault(last + 1, value) == value)
            {
                Extend(state, last + 1, logWeight);
            }
        }
    }
}
