namespace KLBench.Tests;

/// <summary>Sequential belief propagation in logs, with no pruning, no shortcut and no solver code.</summary>
internal sealed class TextbookBP
{
    private readonly FactorGraph graph;
    private readonly int[][] scopes;
    private readonly (int[] States, double LogWeight)[][] entries;
    private readonly double[][][] messages;

    public TextbookBP(FactorGraph graph, int sweeps, double damping = 0)
    {
        this.graph = graph;
        scopes = [.. graph.Factors.Select(factor => factor.Scope.ToArray())];
        entries = [.. graph.Factors.Select(factor => Graphs.JointStates(factor.Table.Sizes.ToArray())
            .Zip(factor.Table.LogWeights.ToArray()).ToArray())];
        messages = [.. scopes.Select(scope => scope.Select(variable => Normalise(new double[graph.Sizes[variable]])).ToArray())];
        for (var update = 0; update < sweeps * scopes.Length; update++)
        {
            Update(update % scopes.Length, damping);
        }
    }

    public double[][] Marginals =>
        [.. Enumerable.Range(0, graph.Sizes.Count).Select(variable => Array.ConvertAll(Incoming(variable, -1), Math.Exp))];

    /// <summary>Minus the Bethe free energy.</summary>
    public double LogZ
    {
        get
        {
            static double Mean(double[] logs, Func<int, double> value) =>
                logs.Select((log, index) => Math.Exp(log) > 0 ? Math.Exp(log) * value(index) : 0).Sum();
            var logZ = 0.0;
            for (var factor = 0; factor < scopes.Length; factor++)
            {
                var belief = Normalise(Products(factor, omitted: -1));
                logZ += Mean(belief, entry => entries[factor][entry].LogWeight - belief[entry]);
            }

            for (var variable = 0; variable < graph.Sizes.Count; variable++)
            {
                var belief = Incoming(variable, -1);
                logZ += (scopes.Count(scope => scope.Contains(variable)) - 1) * Mean(belief, state => belief[state]);
            }

            return logZ;
        }
    }

    public void AssertMatchedBy(FactorGraphSolution solution, double tolerance)
    {
        Assert.True(solution.Status == SolveStatus.Converged, solution.Message);
        Assert.Equal(LogZ, solution.LogZ.Value, tolerance);
        Close.Rows(Marginals, solution.Marginals, tolerance);
    }

    private static double[] Normalise(double[] logs)
    {
        var total = Trajectories.LogSum(logs);
        return Array.ConvertAll(logs, log => log - total);
    }

    private void Update(int factor, double damping) => messages[factor] =
    [
        .. messages[factor].Select((old, position) =>
        {
            var products = Products(factor, position);
            var proposal = Normalise([.. old.Select((_, state) =>
                Trajectories.LogSum(products.Where((_, entry) => entries[factor][entry].States[position] == state)))]);
            var (taken, kept) = (Math.Log(1 - damping), Math.Log(damping));
            return proposal.Zip(old, (one, other) => Trajectories.LogSum([one + taken, other + kept])).ToArray();
        }),
    ];

    private double[] Products(int factor, int omitted)
    {
        double[][] incoming = [.. scopes[factor].Select(variable => Incoming(variable, factor))];
        return [.. entries[factor].Select(entry => entry.LogWeight
            + entry.States.Select((state, position) => position == omitted ? 0 : incoming[position][state]).Sum())];
    }

    private double[] Incoming(int variable, int omitted)
    {
        var logs = new double[graph.Sizes[variable]];
        for (var factor = 0; factor < scopes.Length; factor++)
        {
            var position = Array.IndexOf(scopes[factor], variable);
            for (var state = 0; factor != omitted && position >= 0 && state < logs.Length; state++)
            {
                logs[state] += messages[factor][position][state];
            }
        }

        return Normalise(logs);
    }
}
