using BenchmarkDotNet.Attributes;
using KLBench.Hosting;

namespace KLBench.Benchmarks;

/// <summary>
/// The exact solver over 100 steps of a user's chain, in which each state has four moves and all are soon within reach.
/// </summary>
public class LongChainBenchmarks
{
    private Func<Solution>? solve;

    [Params(100_000, 1_000_000)]
    public int States { get; set; }

    [GlobalSetup]
    public void Prepare()
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("klbench-");
        IEnumerable<string> rows =
            from state in Enumerable.Range(0, States)
            from move in Enumerable.Range(0, 4)
            select FormattableString.Invariant($"s{state},s{((4L * state) + move) % States},{0.1 * (move + 1):0.0}");
        File.WriteAllLines(Path.Combine(folder.FullName, "moves.csv"), rows.Prepend("from,to,probability"));
        string path = Path.Combine(folder.FullName, "chain.toml");
        File.WriteAllText(path, "horizon = 100\nstart = 's0'\ngoal = ['s1']\ntransitions = 'moves.csv'\n");
        Chain chain = Workloads.Host.CreateInstance("chain", seed: 0, $"file={path}").CreateChain()
            ?? throw new InvalidOperationException("No chain.");
        folder.Delete(recursive: true);

        ConfiguredSolver exact = Workloads.Host.GetSolver("exact");
        solve = () => exact.SolveChain(chain, new SolverContext { Wanted = Answers.LogZ | Answers.Policy });
    }

    [Benchmark]
    public Solution? Solve() => solve?.Invoke();
}
