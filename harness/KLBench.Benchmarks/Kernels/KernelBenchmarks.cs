using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Configs;
using KLBench.Inference;
using KLBench.Numerics;
using KLBench.Solvers.Exact;

namespace KLBench.Benchmarks;

/// <summary>The shared kernels, each beside its plain version, and the memory bandwidth that bounds the large ones.</summary>
[GroupBenchmarksBy(BenchmarkLogicalGroupRule.ByCategory)]
[CategoriesColumn]
public class KernelBenchmarks
{
    private const int RunLength = 2048;

    private readonly Plain[] weights = [.. Enumerable.Repeat(Plain.From(0.5), RunLength)];
    private readonly Plain[] sums = new Plain[RunLength];
    private readonly Wide[] wideWeights = [.. Enumerable.Repeat(Wide.From(0.5), RunLength)];
    private readonly Wide[] wideSums = new Wide[RunLength];
    private readonly Messages<Plain> messages;
    private readonly HangingTrees trees;

    public KernelBenchmarks()
    {
        FactorGraph grid = Workloads.Create("ising-20").CreateFactorGraph() ?? throw new InvalidOperationException("No graph.");
        PrunedGraph pruned = PrunedGraph.Create(grid, CancellationToken.None)
            ?? throw new InvalidOperationException("Infeasible.");
        trees = new HangingTrees(pruned);
        messages = new Messages<Plain>(pruned, trees);
    }

    [Benchmark(Baseline = true), BenchmarkCategory("sweep of 760 pairs")]
    public void DensePairs() => messages.UpdateInTurn(trees.Core, damping: 0);

    [Benchmark, BenchmarkCategory("sweep of 760 pairs")]
    public void EntryByEntry()
    {
        foreach (int factor in trees.Core)
        {
            messages.Propose(factor);
            messages.Commit(factor, damping: 0);
        }
    }

    [Benchmark(Baseline = true), BenchmarkCategory("scaled sum of 2,048")]
    public void Doubles() => Runs.Combine<Plain>(sums, Plain.One, weights, Plain.One);

    [Benchmark, BenchmarkCategory("scaled sum of 2,048")]
    public void WideWeights() => Runs.Combine<Wide>(wideSums, Wide.One, wideWeights, Wide.One);

    [Benchmark, BenchmarkCategory("bandwidth")]
    public double Read400Megabytes() => Limit.Stream(4e8);
}
