using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Configs;
using KLBench.Inference;
using KLBench.Numerics;
using KLBench.Solvers.MonteCarlo;

namespace KLBench.Benchmarks;

/// <summary>A pass of <c>smc</c> without a look-ahead, and its thinning, each beside its <see cref="Limit"/>.</summary>
[GroupBenchmarksBy(BenchmarkLogicalGroupRule.ByCategory)]
[CategoriesColumn]
public class MonteCarloKernels
{
    private const string Passing = "pass of 2,000 particles, n=8, m=40";
    private const string Thinning = "thinning 4 million weights";
    private const int Width = 2000;
    private const int Weights = 4_000_000;

    private readonly Turns turns = new(Workloads.Create("figure-6").CreateChain() ?? throw new InvalidOperationException());
    private readonly double[] original = new double[Weights];
    private readonly double[] weights = new double[Weights];
    private readonly double candidateCount;

    public MonteCarloKernels()
    {
        var random = new SeededRandom(1);
        for (int index = 0; index < Weights; index++)
        {
            original[index] = Math.Exp(-10 * random.NextDouble());
        }

        candidateCount = Pass();
    }

    [Benchmark(Baseline = true), BenchmarkCategory(Passing)]
    public double Pass()
    {
        var pass = new Pass(turns, [new Lookahead(turns, given: null)], Width, new SeededRandom(1));
        pass.Run(_ => false);
        return pass.Weighed;
    }

    /// <summary>Each different state that is reached takes a logarithm, and two exponentials.</summary>
    [Benchmark, BenchmarkCategory(Passing)]
    public double PassArithmetic() => Limit.Transcend(2 * candidateCount, candidateCount);

    [Benchmark(Baseline = true), BenchmarkCategory(Thinning)]
    public void Thin()
    {
        original.CopyTo(weights, 0);
        Resampling.Thin(weights, Weights / 10, new SeededRandom(1));
    }

    /// <summary>The copy, one reading for the threshold, and one reading and writing to thin.</summary>
    [Benchmark, BenchmarkCategory(Thinning)]
    public double ThinTraffic() => Limit.Stream(5.0 * sizeof(double) * Weights);
}
