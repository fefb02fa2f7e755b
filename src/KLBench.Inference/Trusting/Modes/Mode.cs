using KLBench.Numerics;

namespace KLBench.Inference;

/// <summary>Passes of importance sampling under one guide, and what they say about the weight that it covers.</summary>
internal sealed class Mode(PrunedGraph graph, Tries tries, Guide guide, int number, bool hasFactors, SolverContext context)
{
    public const int PassesKept = 8;

    private const int DrawsPerPass = MissedWeight.DrawsWanted / PassesKept;

    // In nats: the mode is taken to reach this far beyond the largest ψ / q that was drawn.
    private const double Fringe = 2;

    private readonly List<Draw> kept = [];
    private readonly double drawWork = (40.0 * graph.VariableCount) + (15.0 * graph.Unary.Values.Length)
        + graph.Scopes.Values.Sum(variable => 8 + (2.0 * graph.Size(variable)));

    private readonly WeightedShares variables = new(graph.Unary.Values.Length);
    private readonly WeightedShares? factors = hasFactors ? new(graph.LogWeights.Values.Length) : null;
    private double largestRatio = double.NegativeInfinity;

    public LogMean Mean { get; } = new();

    /// <summary>Whether its passes differ so widely that their mean is likely to be far too low.</summary>
    public bool IsRough => !(Mean.Spread < 2 * Trust.LargestSpread);

    public GraphEstimate Estimate =>
        new(Mean.Trust, Probabilities.Of(variables), factors is null ? null : Probabilities.Of(factors), Tolerance: 0);

    /// <summary>The draws of the first passes.</summary>
    public IReadOnlyList<Draw> Draws => kept;

    public double PassWork => (DrawsPerPass * drawWork) + (factors is null ? 0 : 4.0 * graph.LogWeights.Values.Length);

    /// <summary>A few draws that count for nothing else.</summary>
    public LogMean Glance(int count, Effort effort)
    {
        double[] logs = guide.Complete(Blank(count), new SeededRandom(context.Seed, stream: 79)).LogRatios;
        effort.Spend(count * drawWork);
        largestRatio = logs.Max();
        var mean = new LogMean();
        Array.ForEach(logs, log => mean.Add(log));
        return mean;
    }

    public void Extend(int passes, Effort effort)
    {
        int first = Mean.Count;
        foreach (Pass pass in Threads.Map(context, passes, index => RunPass(first + index)))
        {
            effort.Spend(PassWork);
            kept.AddRange(Mean.Count < PassesKept ? pass.Draws.Where(draw => double.IsFinite(draw.LogWeight)) : []);
            largestRatio = Math.Max(largestRatio, pass.Draws.Max(draw => draw.LogWeight));
            if (Mean.Add(pass.LogZ) is double share and > 0)
            {
                variables.Add(pass.Variables, share);
                factors?.Add(pass.Factors, share);
            }
        }
    }

    /// <summary>
    /// Which of some joint states lie in this mode: those whose ψ / q is not far above any that was drawn. Over that set the
    /// weights are bounded, so their mean can be relied on.
    /// </summary>
    public bool[] Covers(IEnumerable<int[]> draws, Effort effort)
    {
        var random = new SeededRandom(context.Seed, stream: 78);
        List<bool> isCovered = [];
        foreach (int[][] some in draws.Chunk(DrawsPerPass))
        {
            context.Cancellation.ThrowIfCancellationRequested();
            isCovered.AddRange(guide.Complete(some, random).LogRatios.Select(log => log <= largestRatio + Fringe));
            effort.Spend(some.Length * drawWork);
        }

        return [.. isCovered];
    }

    private int[][] Blank(int count) =>
        [.. Enumerable.Range(0, count).Select(_ => Enumerable.Repeat(-1, graph.VariableCount).ToArray())];

    private Pass RunPass(int index)
    {
        context.Cancellation.ThrowIfCancellationRequested();
        int[][] draws = Blank(DrawsPerPass);
        (double[] logs, Ragged<int> leaves) = guide.Complete(draws, new SeededRandom(context.Seed, ~((number << 20) + index)));
        double logSum = LogDomain.Sum(logs);
        (int Draw, double Share)[] shares =
            [.. logs.Index().Where(log => double.IsFinite(log.Item)).Select(log => (log.Index, Math.Exp(log.Item - logSum)))];
        Ragged<double> marginals = graph.Unary.Like<double>();
        var entries = new double[factors is null ? 0 : graph.LogWeights.Values.Length];
        foreach ((int draw, double share) in shares)
        {
            for (int variable = 0; variable < marginals.Count; variable++)
            {
                marginals[variable][draws[draw][variable]] += share;
            }
        }

        for (int factor = 0; factors is not null && factor < leaves.Count; factor++)
        {
            foreach ((int draw, double share) in shares)
            {
                entries[tries.Nodes[leaves[factor][draw]].First] += share;
            }
        }

        Draw[] weighed = [.. draws.Zip(logs, (states, log) => new Draw(states, log, index))];
        return new Pass(logSum - Math.Log(DrawsPerPass), weighed, marginals.Values, entries);
    }

    private sealed record Pass(double LogZ, Draw[] Draws, double[] Variables, double[] Factors);
}
