using KLBench.Harness;
using KLBench.Hosting;

namespace KLBench.Benchmarks;

/// <summary>The named instances that the benchmarks solve. Any other name is a problem with its settings.</summary>
internal static class Workloads
{
    private const string Board100 = "stag-hunt side=10 hunters=84,45,22,1 stags=34,23 hares=87,42,72,96,49,81,67,46";

    private const string Board225 = "stag-hunt side=15 hunters=104,94,196,131,105,180,224,167,162,222 "
        + "stags=207,73,102,80,212 hares=42,197,12,175,187,75,11,213,166,151,29,199,86,133,145,4,192,142,160,170";

    private const string Board400 = "stag-hunt side=20 hunters=207,23,270,180,87,312,276,115,6,262 "
        + "stags=301,165,132,168,346 hares=167,349,150,65,117,394,218,196,162,383,369,120,63,234,361,136,225,69,343,160";

    private static readonly Dictionary<string, string> Settings = new()
    {
        ["hunt-4-100@1"] = $"{Board100} lambda=1",
        ["hunt-10-225@1"] = $"{Board225} lambda=1",
        ["hunt-10-400@1"] = $"{Board400} lambda=1",
        ["wide-tree-6-4"] = "blocks-world initial=1,1,0,1,0,1 goal=0,0,4,0,0,0 T=11",
        ["ising-100"] = "ising side=100",
        ["ising-100k"] = "ising side=316",
        ["ising-1M"] = "ising side=1000",
        ["ising-20"] = "ising side=20",
        ["double-slit"] = "double-slit",
        ["entropy-4-8"] = "blocks-world initial=3,1,2,2 T=8 lambda=10",
        ["goal-6-8"] = "blocks-world initial=3,1,2,0,0,2 goal=0,1,0,4,2,1 T=12",
        ["figure-6"] = "blocks-world initial=4,4,3,6,9,7,3,4 T=80",
        ["ising-40"] = "ising side=40",
        ["entropy-6-12"] = "blocks-world initial=3,1,2,0,4,2 T=18 lambda=10",
        ["entropy-8-12"] = "blocks-world initial=2,1,2,0,3,1,1,2 T=24 lambda=10",
    };

    public static PluginHost Host { get; } = new(PluginHost.BuiltInFolder);

    public static InstanceSpec Spec(string name)
    {
        string[] words = Settings.GetValueOrDefault(name, name).Split(' ');
        return new InstanceSpec(words[0], words[1..], Seed: 0);
    }

    public static Instance Create(string name) => LoadedInstance.Load(Host, Spec(name)).Instance;

    /// <summary>Builds the view, and returns the solve that <c>klbench</c> would time.</summary>
    public static Func<Solution> Prepare(string instanceName, string solverSpec, int threads = 1)
    {
        Instance instance = Create(instanceName);
        ConfiguredSolver configured = Host.GetSolver(solverSpec);
        var context = new SolverContext { Threads = threads };
        return configured.Solver switch
        {
            IFactorGraphSolver solver when instance.CreateFactorGraph() is { } graph =>
                () => solver.Solve(graph, configured.Settings, context),
            IDiffusionSolver solver when instance.CreateDiffusion() is { } diffusion =>
                () => solver.Solve(diffusion, configured.Settings, context),
            IChainSolver solver when instance.CreateChain() is { } chain =>
                () => solver.Solve(chain, configured.Settings, context),
            _ => throw new ArgumentException($"{solverSpec} cannot solve {instanceName}."),
        };
    }
}
