using KLBench.Inference;
using KLBench.Numerics;
using KLBench.Solvers.JunctionTree;

namespace KLBench.Tests;

/// <summary>A solve whose every answer has been held to the truth on one thread and on two, and the paths that it took.</summary>
internal sealed record JunctionTreeRun(FactorGraphSolution Solution, CodePath Taken)
{
    private const int SampleCount = 1000;
    private const double Tolerance = 1e-9;

    /// <summary>Eliminates variables 0, 1, 2, …, so that a test decides the shape of each join.</summary>
    public static JunctionTreeRun InOrder(FactorGraph graph, JunctionTreeTruth truth = null, long? budget = null) =>
        Verify(graph, truth, budget, query => JunctionTreeSolver.Attempt(PlanOf(graph), query));

    /// <summary>Leaves the order and any split to the solver.</summary>
    public static JunctionTreeRun Freely(FactorGraph graph, JunctionTreeTruth truth = null, long? budget = null) =>
        Verify(graph, truth, budget, query => JunctionTreeSolver.Solve(graph, query, maySplit: true));

    public static Plan PlanOf(FactorGraph graph)
    {
        var pruned = PrunedGraph.Create(graph);
        int[] order = [.. Enumerable.Range(0, pruned.VariableCount)];
        return new Planner(new Leaves(pruned), order, CancellationToken.None).Build(double.PositiveInfinity);
    }

    public JunctionTreeRun AssertTook(CodePath path, bool expected = true)
    {
        Assert.Equal(expected ? path : CodePath.None, Taken & path);
        return this;
    }

    private static JunctionTreeRun Verify(
        FactorGraph graph, JunctionTreeTruth truth, long? budget, Func<Query, FactorGraphSolution> solve)
    {
        truth ??= JunctionTreeTruth.ByElimination(graph);
        var context = new SolverContext { MemoryBudgetBytes = budget ?? (1L << 30) };
        var query = new Query(context, WantsMostProbable: true, SampleCount);
        var one = solve(query);
        var two = solve(new Query(context with { Threads = 2 }, WantsMostProbable: true, SampleCount));

        // Without draws, tables may be dropped and made again.
        var lean = query with { WantsMostProbable = false, SampleCount = 0 };
        var remade = solve(lean);
        Close.LogZ(truth.LogZ, remade, tolerance: 1e-12);
        Close.LogZ(truth.LogZ, one, tolerance: 1e-12);
        Assert.True(one.IsExact);
        Assert.Equal(one.LogZ, two.LogZ);
        if (one.LogZ is not null)
        {
            AssertRows(truth.Marginals, one.Marginals, Tolerance);
            AssertRows(truth.FactorMarginals, one.FactorMarginals, Tolerance);
            AssertRows(truth.FactorMarginals, remade.FactorMarginals, Tolerance);
            Assert.Equal(truth.LargestLogWeight, LogWeight(graph, one.MostProbable), 1e-7);
            AssertDrawnFrom(graph, truth, one.Samples);
            AssertRows(one.Marginals, two.Marginals, 0);
            AssertRows(one.FactorMarginals, two.FactorMarginals, 0);
            Assert.Equal(one.MostProbable, two.MostProbable);
            Assert.True(one.Samples.SelectMany(sample => sample).SequenceEqual(two.Samples.SelectMany(sample => sample)));
        }

        return new JunctionTreeRun(one, query.Log.Taken);
    }

    private static void AssertRows(IReadOnlyList<double[]> expected, IReadOnlyList<double[]> actual, double tolerance)
    {
        Assert.Equal(expected.Select(row => row.Length), actual.Select(row => row.Length));
        var errors = expected.Zip(actual).SelectMany(rows => rows.First.Zip(rows.Second, (a, b) => Math.Abs(a - b)));
        Assert.Empty(errors.Where(error => !(error <= tolerance)).Take(3).ToArray());
    }

    private static double LogWeight(FactorGraph graph, int[] states)
    {
        Assert.True(graph.Evidence.All(clamp => states[clamp.Key] == clamp.Value));
        return graph.LogWeightOf(states);
    }

    private static void AssertDrawnFrom(FactorGraph graph, JunctionTreeTruth truth, IReadOnlyList<int[]> samples)
    {
        Assert.Equal(SampleCount, samples.Count);
        Assert.True(samples.All(sample => double.IsFinite(LogWeight(graph, sample))));
        foreach (var (variable, marginal) in truth.Marginals.Index())
        {
            AssertFrequencies(marginal, samples.Select(sample => sample[variable]));
        }

        foreach (var (factor, marginal) in graph.Factors.Zip(truth.FactorMarginals))
        {
            int[] entries = [.. samples.Select(sample => Enumeration.Entry(factor, sample))];
            AssertFrequencies(marginal, entries);

            // No entry of a large table is drawn often enough to tell, but the heavier ones together are.
            var heavy = marginal.Where(probability => probability > 1.0 / marginal.Length).Sum();
            AssertFrequencies([1 - heavy, heavy], entries.Select(entry => marginal[entry] > 1.0 / marginal.Length ? 1 : 0));
        }
    }

    /// <summary>By Bernstein's inequality, a right count fails with probability below 2e^−22.</summary>
    private static void AssertFrequencies(double[] probabilities, IEnumerable<int> draws)
    {
        const double Exponent = 22;
        var counts = new int[probabilities.Length];
        foreach (var draw in draws)
        {
            counts[draw]++;
        }

        foreach (var (count, probability) in counts.Zip(probabilities))
        {
            var variance = SampleCount * Math.Abs(probability * (1 - probability));
            if (!(Math.Abs(count - (SampleCount * probability)) <= Math.Sqrt(2 * Exponent * variance) + (2 * Exponent / 3)))
            {
                Assert.Fail($"A state of probability {probability} was drawn {count} times in {SampleCount}.");
            }
        }
    }
}
