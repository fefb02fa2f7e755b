using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Configs;
using KLBench.Inference;
using KLBench.Solvers.Exact;

namespace KLBench.Benchmarks;

/// <summary>The search for states and the backward steps of <c>exact</c>, each beside its <see cref="Limit"/>.</summary>
[GroupBenchmarksBy(BenchmarkLogicalGroupRule.ByCategory)]
[CategoriesColumn]
public class ExactKernels
{
    private const string Searching = "search, n=8, m=40";
    private const string Reached = "step, n=8, m=40";
    private const string Joint = "step, 4 hunters on 64 cells";

    private static readonly SolverContext Context = new();
    private static readonly Lazy<Search> Found = new(Explore);
    private static readonly Lazy<Stepper> Ring = new(() => new Stepper(RingSpace()));
    private static readonly Lazy<Stepper> Hunt = new(() => new Stepper(new JointSpace(ChainOf("stag-hunt M=4 N=64"), Context)));

    [Benchmark(Baseline = true), BenchmarkCategory(Searching)]
    public int Search() => Explore().Codes.Length;

    /// <summary>Each move's target must be looked up.</summary>
    [Benchmark, BenchmarkCategory(Searching)]
    public double ScatteredReads() => Limit.Scatter(Found.Value.MovesWithin[^1]);

    [Benchmark(Baseline = true), BenchmarkCategory(Reached)]
    public void ReachedStep() => Ring.Value.Step();

    /// <summary>The rows, and for each state its message, its weight and its result.</summary>
    [Benchmark, BenchmarkCategory(Reached)]
    public double ReachedTraffic() =>
        Limit.Stream(Found.Value.Blocks.Sum(block => block.Bytes) + (3.0 * sizeof(double) * Found.Value.Codes.Length));

    [Benchmark(Baseline = true), BenchmarkCategory(Joint)]
    public void JointStep() => Hunt.Value.Step();

    /// <summary>A vector is read and another written for each hunter, and the weights are read once.</summary>
    [Benchmark, BenchmarkCategory(Joint)]
    public double JointTraffic() => Limit.Stream(((2 * 4) + 1.0) * sizeof(double) * Math.Pow(64, 4));

    private static Chain ChainOf(string name) => Workloads.Create(name).CreateChain() ?? throw new ArgumentException(name);

    private static StateCode CodeOf(Chain chain) => StateCode.For(chain.Agents[0], chain.Symmetries);

    private static Search Explore()
    {
        Chain chain = ChainOf("figure-6");
        var search = new Search(chain, CodeOf(chain), new Thresholds(), Context);
        while (!search.IsDone)
        {
            search.Expand();
        }

        return search;
    }

    private static ReachedSpace RingSpace()
    {
        Chain chain = ChainOf("figure-6");
        var space = new ReachedSpace(chain, CodeOf(chain), new Thresholds(), Context);
        space.Explore(() => false);
        return space;
    }

    /// <summary>The step from T, which covers every state.</summary>
    private sealed class Stepper
    {
        private readonly int time;
        private readonly Recursion recursion;
        private readonly Message last;
        private readonly Message result;

        public Stepper(Space space)
        {
            time = space.Chain.Horizon - 1;
            recursion = new Recursion(space, refusalOfWide: null, Context);
            last = new Message(LargeArray.Allocate<Plain>(space.LargestCount), space.LargestCount);
            result = new Message(LargeArray.Allocate<Plain>(space.LargestCount), space.Count(time));
            recursion.WriteLast(last);
        }

        public void Step() => recursion.Step(time, last, result);
    }
}
