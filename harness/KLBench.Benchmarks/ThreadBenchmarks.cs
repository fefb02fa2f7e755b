using BenchmarkDotNet.Attributes;

namespace KLBench.Benchmarks;

/// <summary>Large solves on one thread, on two, and as two one-thread solves at once.</summary>
public class ThreadBenchmarks
{
    private Func<Solution>? one;
    private Func<Solution>? two;

    [Params(
        "exact figure-6", "jt ising-20", "gibbs hunt-4-100@1", "smc figure-6", "wmb:effort=4 ising-40",
        "path-integral double-slit")]
    public string Case { get; set; } = "";

    [GlobalSetup]
    public void Prepare()
    {
        string[] words = Case.Split(' ');
        one = Workloads.Prepare(words[1], words[0]);
        two = Workloads.Prepare(words[1], words[0], threads: 2);
    }

    [Benchmark]
    public Solution? OneThread() => one?.Invoke();

    /// <summary>The time is for each of the two, so its ratio is the share of their pace that two threads reach.</summary>
    [Benchmark(OperationsPerInvoke = 2)]
    public void TwoSolves() => Parallel.Invoke(() => OneThread(), () => OneThread());

    [Benchmark(Baseline = true)]
    public Solution? TwoThreads() => two?.Invoke();
}
