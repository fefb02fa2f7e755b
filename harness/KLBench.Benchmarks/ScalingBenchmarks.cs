using BenchmarkDotNet.Attributes;
using KLBench.Formats;

namespace KLBench.Benchmarks;

/// <summary>Reading and BP on a grid of 100,000 variables and on one ten times larger.</summary>
public class ScalingBenchmarks
{
    private readonly string path = Path.Combine(Path.GetTempPath(), $"klbench-{Guid.NewGuid():N}.uai");
    private Func<Solution>? solve;

    [Params("ising-100k", "ising-1M")]
    public string Model { get; set; } = "";

    [GlobalSetup(Target = nameof(Read))]
    public void WriteFile() =>
        ModelFile.Write(path, Workloads.Create(Model).CreateFactorGraph() ?? throw new InvalidOperationException("No graph."));

    [GlobalSetup(Target = nameof(TenIterations))]
    public void Prepare() => solve = Workloads.Prepare(Model, "bp:max-iterations=10,tolerance=0");

    [GlobalCleanup]
    public void DeleteFile() => File.Delete(path);

    [Benchmark]
    public ModelFile Read() => ModelFile.Read(path);

    [Benchmark]
    public Solution? TenIterations() => solve?.Invoke();
}
