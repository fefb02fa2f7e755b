using BenchmarkDotNet.Attributes;
using KLBench.Harness;
using KLBench.Hosting;

namespace KLBench.Benchmarks;

/// <summary>
/// Does the harness record the time that BenchmarkDotNet measures? After each iteration the same solve goes through a
/// worker, so that both see the machine in the same state, and the recorded mean is printed in the log.
/// </summary>
public class FairnessBenchmarks : IDisposable
{
    private readonly List<double> recorded = [];
    private Func<Solution>? solve;
    private IsolatedRunner? runner;

    [Params("exact entropy-8-12", "jt entropy-6-12", "cvm entropy-8-12", "bp:max-iterations=50 ising-100", "gibbs hunt-4-100@1")]
    public string Case { get; set; } = "";

    private string[] Words => Case.Split(' ');

    [GlobalSetup]
    public void Prepare()
    {
        solve = Workloads.Prepare(instanceName: Words[1], solverSpec: Words[0]);
        runner = new IsolatedRunner(new WorkerPaths(Environment.CurrentDirectory, [PluginHost.BuiltInFolder]));
    }

    [IterationCleanup]
    public void RunInWorker() =>
        recorded.Add(runner?.Run(new RunSpec(Workloads.Spec(Words[1]), Words[0], new Limits()), default).Usage.CpuSeconds ?? 0);

    [GlobalCleanup]
    public void Dispose()
    {
        runner?.Dispose();
        GC.SuppressFinalize(this);
        Console.WriteLine($"// Recorded by the harness for {Case}: "
            + $"mean {Figures.Duration(recorded.Average())} over {Figures.Count(recorded.Count)} runs");
    }

    [Benchmark]
    public Solution? Solve() => solve?.Invoke();
}
