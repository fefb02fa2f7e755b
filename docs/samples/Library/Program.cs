using KLBench;
using KLBench.Harness;
using KLBench.Hosting;

using var host = new PluginHost(PluginHost.BuiltInFolder);

var builder = new FactorGraphBuilder();
int rain = builder.AddVariable(2);
int wet = builder.AddVariable(2);
builder.AddFactor(FactorTable.Dense([2], [Math.Log(0.8), Math.Log(0.2)]), rain);
builder.AddFactor(FactorTable.Dense([2, 2], [Math.Log(0.9), Math.Log(0.1), double.NegativeInfinity, 0]), rain, wet);
FactorGraphSolution answer = host.GetSolver("jt").Solve(builder.Build().WithEvidence([(wet, 1)]));
Console.WriteLine($"p(rain | wet) = {answer.Marginals?[rain][1]:F3}");

FactorGraph hunt = host.CreateInstance("stag-hunt", seed: 3, "M=4", "N=100").CreateFactorGraph()!;
Console.WriteLine($"log Z = {host.GetSolver("bp:damping=0.5").Solve(hunt).LogZ:F3}");

Instance tower = host.CreateInstance("blocks-world", seed: 0, "initial=4,0,0,0", "goal=0,0,4,0", "T=8");
PlanResult plan = Bench.Plan(tower, host.GetSolver("exact"));
RolloutResult rollouts = Bench.Rollouts(tower, host.GetSolver("exact"), count: 10);
Console.WriteLine($"the plan costs {plan.Cost:F3}, and the policy {rollouts.Mean:F3}");

File.WriteAllText("grids.toml", "seeds = 2\nsolvers = ['jt', 'bp']\n[[matrix]]\nproblem = 'ising'");
foreach (IReadOnlyDictionary<string, object?> run in Bench.Run("grids.toml", "out/grids"))
{
    Console.WriteLine($"{run["solver"]} on {run["instance"]}: {run["status"]}, off by {run["logZError"]:F4}");
}
