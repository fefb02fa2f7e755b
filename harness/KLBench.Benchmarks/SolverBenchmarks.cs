using BenchmarkDotNet.Attributes;

namespace KLBench.Benchmarks;

/// <summary>Whole solves, from the built view to the finished answer, on one thread.</summary>
public class SolverBenchmarks
{
    private Func<Solution>? solve;

    [Params(
        "bp hunt-10-225@1",
        "bp hunt-10-400@1",
        "jt wide-tree-6-4",
        "jt hunt-10-400@1",
        "cvm entropy-4-8",
        "cvm goal-6-8",
        "cvm entropy-6-12",
        "gibbs hunt-4-100@1",
        "exact entropy-8-12")]
    public string Case { get; set; } = "";

    [GlobalSetup]
    public void Prepare()
    {
        string[] words = Case.Split(' ');
        solve = Workloads.Prepare(instanceName: words[1], solverSpec: words[0]);
    }

    [Benchmark]
    public Solution? Solve() => solve?.Invoke();
}
