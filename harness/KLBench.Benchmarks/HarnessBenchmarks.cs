using BenchmarkDotNet.Attributes;
using KLBench.Cli;
using KLBench.Harness;
using KLBench.Hosting;

namespace KLBench.Benchmarks;

/// <summary>What the harness itself costs, on solves that take almost no time.</summary>
public class HarnessBenchmarks
{
    private const int FreshRuns = 100;
    private const int StoredRuns = 100_000;

    private readonly string folder = Directory.CreateTempSubdirectory("klbench-").FullName;
    private int calls;

    /// <summary>Fills a folder with copies of one real record, each under the key and the name of another seed.</summary>
    [GlobalSetup(Target = nameof(ResumeAndSummarize))]
    public void StoreRecords()
    {
        using var host = new PluginHost(PluginHost.BuiltInFolder);
        List<PlannedRun> runs = ExperimentFile.Read(WriteExperiment(StoredRuns), host).Runs;
        Run(1, "stored");
        var store = new RecordStore(Path.Combine(folder, "stored"), Console.WriteLine);
        TracedRecord model = store.FindTraced(runs[0].Key) ?? throw new InvalidOperationException("The run left no record.");
        foreach (PlannedRun run in runs)
        {
            string shard = Directory.CreateDirectory(Path.Combine(store.Folder, "records", run.Key[..2])).FullName;
            using FileStream file = File.Create(Path.Combine(shard, $"{run.Key}.json"));
            StoredRecord.Write(file, model with { Key = run.Key, Run = run.Identity });
        }
    }

    [GlobalCleanup]
    public void Delete() => Directory.Delete(folder, recursive: true);

    [Benchmark(OperationsPerInvoke = FreshRuns)]
    public int PerRun() => Run(FreshRuns, Figures.Count(calls++));

    [Benchmark]
    public int ResumeAndSummarize() => Run(StoredRuns, "stored");

    private string WriteExperiment(int seeds)
    {
        string path = Path.Combine(folder, "experiment.toml");
        File.WriteAllText(
            path, FormattableString.Invariant($"seeds = {seeds}\nsolvers = ['bp']\n[[matrix]]\nproblem = 'ising'\nside = 4"));
        return path;
    }

    private int Run(int seeds, string results) =>
        Cli.CommandLine.Run(
            ["run", WriteExperiment(seeds), "--out", Path.Combine(folder, results)],
            new Terminal(TextWriter.Null, TextWriter.Null));
}
