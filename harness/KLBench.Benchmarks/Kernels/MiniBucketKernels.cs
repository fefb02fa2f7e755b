using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Configs;
using KLBench.Numerics;
using KLBench.Solvers.MiniBuckets;

namespace KLBench.Benchmarks;

/// <summary>The passes of <c>wmb</c> over a mini-bucket of 20 binary variables, each beside its <see cref="Limit"/>.</summary>
[GroupBenchmarksBy(BenchmarkLogicalGroupRule.ByCategory)]
[CategoriesColumn]
public class MiniBucketKernels
{
    private const int Variables = 20;
    private const int Entries = 1 << Variables;

    private readonly SolverContext context = new();
    private readonly Clique clique;

    /// <summary>It has a message over all but its last variable, and a factor that brings that one in.</summary>
    public MiniBucketKernels()
    {
        var random = new SeededRandom(1);
        DenseLogs Table(int[] own) => new(own, [.. Enumerable.Range(0, 1 << own.Length).Select(_ => random.NextDouble())]);
        int[] scope = [.. Enumerable.Range(0, Variables)];
        List<DenseLogs> tables = [Table(scope[..^1]), Table([0, Variables - 1])];
        clique = new Clique(scope, [.. Enumerable.Repeat(2, Variables)], tables, weight: 0.5);
        clique.Send(context);
        clique.Message.Marginal = [.. Enumerable.Repeat(2.0 / Entries, Entries / 2)];
    }

    [Benchmark(Baseline = true), BenchmarkCategory("forwards")]
    public void Send() => clique.Send(context);

    /// <summary>An exponential for each entry, and a logarithm for each of the message's.</summary>
    [Benchmark, BenchmarkCategory("forwards")]
    public double SendArithmetic() => Limit.Transcend(Entries, Entries / 2);

    [Benchmark(Baseline = true), BenchmarkCategory("backwards")]
    public void Distribute() => clique.Distribute(context);

    [Benchmark, BenchmarkCategory("backwards")]
    public double DistributeArithmetic() => Limit.Transcend(Entries, logarithms: 0);
}
