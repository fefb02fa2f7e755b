namespace KLBench.Tests;

public sealed class WeightedMiniBucketTests
{
    [Seeded(MaxTest = 200)]
    public void It_is_exact_when_nothing_is_split(SmallGraph random)
    {
        var graph = random.Loopy();
        var (truth, solution) = (new Enumeration(graph), graph.Solve("wmb"));
        Assert.True(solution.IsExact);
        Close.LogZ(truth.LogZ, solution);
        Close.Rows(truth.States.Count > 0 ? truth.Marginals() : [], solution.Marginals ?? []);
        Close.Rows(graph.Solve("jt").FactorMarginals ?? [], solution.FactorMarginals ?? []);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void Cliques_of_many_tiles_are_exact_too(int threads)
    {
        int[] sizes = [3, 2, 2, 5, 2, 2, 2, 3, 2, 2, 2, 2, 2, 2, 3];
        var graph = Graphs.Random(sizes, [.. Graphs.AllPairs(sizes.Length), [14, 3, 0, 7]], spread: 2);
        var (truth, solution) =
            (new Enumeration(graph), graph.Solve("wmb:size=1000000", new SolverContext { Threads = threads }));
        Close.LogZ(truth.LogZ, solution);
        Close.Rows(truth.Marginals(), solution.Marginals);
    }

    [Fact]
    public void Split_cliques_of_many_tiles_agree_and_bound_on_any_threads()
    {
        int[] sizes = [.. Enumerable.Repeat(2, 17)];
        var graph = Graphs.Random(sizes, Graphs.AllPairs(sizes.Length), spread: 1);
        double[] Uppers(int threads)
        {
            List<TracePoint> trace = [];
            graph.Solve("wmb:size=32768,sweeps=6,effort=0.2", new SolverContext { Threads = threads, Trace = trace.Add });
            return [.. trace.Take(6).Select(point => point.LogZUpper.Value)];
        }

        var uppers = Uppers(threads: 1);

        Assert.Equal(uppers, Uppers(threads: 2));
        Assert.InRange(uppers[^1], new Enumeration(graph).LogZ, uppers[0] - 1e-3);
    }

    /// <summary>Its small buckets lie in wide waves, and its largest are shared tile by tile.</summary>
    [Fact]
    public void Buckets_that_run_side_by_side_give_what_jt_does_on_any_threads()
    {
        var graph = Product.Create("ising side=16 coupling=1").CreateFactorGraph();
        var truth = graph.Solve("jt");

        var (one, two) = (graph.Solve("wmb:size=1000000"), graph.Solve("wmb:size=1000000", new SolverContext { Threads = 2 }));

        Assert.True(two.IsExact);
        Assert.Equal(truth.LogZ.Value, two.LogZ.Value, 1e-9);
        Assert.All(truth.Marginals.Zip(two.Marginals), pair => Assert.Equal(pair.First[0], pair.Second[0], 1e-9));
        Assert.Equal(one.LogZ, two.LogZ);
        Assert.Equal(one.Marginals, two.Marginals);
    }

    [Fact]
    public void Rounds_with_a_search_for_orders_between_them_do_not_depend_on_the_threads()
    {
        var graph = Graphs.Random([.. Enumerable.Repeat(2, 60)], [.. Graphs.AllPairs(60).Where((_, pair) => pair % 7 == 0)], 1);
        object[] Answer(int threads) => graph.Solve("wmb:effort=0.3", new SolverContext { Threads = threads }) is var solution
            ? [solution.LogZ, solution.LogZLower, solution.LogZUpper, solution.Marginals]
            : null;

        Assert.Equal(Answer(threads: 1), Answer(threads: 3));
    }

    [Fact]
    public void More_sweeps_and_larger_mini_buckets_tighten_the_bound()
    {
        var graph = Product.Create("ising side=12 coupling=1").CreateFactorGraph();
        double Upper(int size, int sweeps)
        {
            // Each sweep is a point of the trace, before any sample lowers the bound further.
            List<TracePoint> trace = [];
            graph.Solve($"wmb:size={size},sweeps={sweeps},effort=0.1", new SolverContext { Trace = trace.Add });
            return trace[sweeps - 1].LogZUpper.Value;
        }

        double[] bounds = [Upper(16, 1), Upper(16, 10), Upper(512, 10), graph.Solve("jt").LogZ.Value];
        Assert.All(bounds.Zip(bounds[1..]), pair => Assert.True(pair.First > pair.Second + 0.1, string.Join(' ', bounds)));
    }

    [Fact]
    public void Sampled_marginals_lie_within_their_errors_on_any_number_of_threads()
    {
        var graph = Constrained.Draw(seed: 2, count: 60, window: 12, spread: 2);
        var (truth, solution) = (graph.Solve("jt"), graph.Solve("wmb:size=64,effort=1"));
        Assert.Equal((SolveStatus.Converged, false), (solution.Status, solution.IsExact));
        Assert.Equal(truth.LogZ.Value, solution.LogZ.Value, 4 * solution.LogZStandardError.Value);
        Close.Rows(truth.Marginals, solution.Marginals, 0.02);
        Close.Rows(truth.FactorMarginals, solution.FactorMarginals, 0.025);
        Assert.Equal(solution.LogZ, graph.Solve("wmb:size=64,effort=1", new SolverContext { Threads = 2 }).LogZ);
    }

    [Theory]
    [InlineData(40)]
    [InlineData(1500)]
    public void Passes_that_agree_and_miss_most_of_Z_are_not_believed(double spread)
    {
        var misses = 0;
        for (var seed = 0; seed < 6; seed++)
        {
            var graph = Graphs.Random([.. Enumerable.Repeat(2, 20)], Graphs.AllPairs(20), spread, seed);
            var context = new SolverContext { Wanted = Answers.LogZ };
            var (truth, solution) = (graph.Solve("jt", context).LogZ.Value, graph.Solve("wmb:size=4,effort=0.008", context));
            Assert.Equal((SolveStatus.NotConverged, null), (solution.Status, solution.LogZStandardError));
            Assert.InRange(truth, solution.LogZLower.Value - 1e-9, solution.LogZUpper.Value + 1e-9);
            misses += solution.LogZ < truth - 1 ? 1 : 0;
        }

        Assert.NotEqual(0, misses);
    }

    [Fact]
    public void Stopped_before_its_first_samples_it_says_so()
    {
        using var source = new CancellationTokenSource();
        var context = new SolverContext { Cancellation = source.Token, Trace = _ => source.Cancel() };
        var solution = Product.Create("ising side=30").CreateFactorGraph().Solve("wmb", context);
        Assert.StartsWith("It was stopped before its first samples", solution.Message, StringComparison.Ordinal);
    }

    [SkippableFact]
    public void About_95_percent_of_converged_estimates_lie_within_two_standard_errors()
    {
        Lab.Slow();
        List<double> scores = [];
        for (var seed = 0; seed < 200; seed++)
        {
            var graph = seed % 2 == 0
                ? Product.Create("ising side=11 coupling=1.2", seed).CreateFactorGraph()
                : Constrained.Draw((5 * seed) + 1, count: 60, window: 14, spread: 2);
            var context = new SolverContext { Seed = seed, Wanted = Answers.LogZ };
            if (graph.Solve("wmb:size=16,effort=0.08,tolerance=0.05", context) is { Status: SolveStatus.Converged } solution)
            {
                scores.Add((solution.LogZ - graph.Solve("jt", context).LogZ).Value / solution.LogZStandardError ?? 0);
            }
        }

        var share = scores.Average(score => Math.Abs(score) <= 2 ? 1.0 : 0);
        Assert.True(scores.Count >= 150 && share is >= 0.91 and <= 0.99, $"{share} of {scores.Count}");
    }
}
