using KLBench.Control;
using KLBench.Hosting;

namespace KLBench.Tests;

/// <summary>The built-in plugins, loaded as the tool loads them.</summary>
internal static class Product
{
    public static PluginHost Host { get; } = new(PluginHost.BuiltInFolder);

    public static Instance Create(string line, int seed = 0)
    {
        var words = line.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        return Host.CreateInstance(words[0], seed, words[1..]);
    }

    public static FactorGraphSolution Solve(this FactorGraph graph, string spec, SolverContext context = null) =>
        Host.GetSolver(spec).Solve(graph, context);

    public static ChainSolution Solve(this Chain chain, string spec = "exact", SolverContext context = null) =>
        Host.GetSolver(spec).SolveChain(chain, context);

    /// <summary>Solves the view that the solver needs, and reads the problem's figures from the answer.</summary>
    public static (Solution Solution, Dictionary<string, double[]> Readouts) Solve(
        this Instance instance, string spec, SolverContext context = null)
    {
        Solution solution;
        ControlBeliefs beliefs;
        if (Host.GetSolver(spec).Solver is IChainSolver)
        {
            var chain = instance.CreateChain();
            beliefs = BeliefReader.Read(chain, (ChainSolution)(solution = chain.Solve(spec, context)));
        }
        else
        {
            var graph = instance.CreateFactorGraph();
            beliefs = BeliefReader.Read(graph, (FactorGraphSolution)(solution = graph.Solve(spec, context)));
        }

        var readouts = beliefs is null ? [] : instance.Read(beliefs);
        return (solution, readouts.ToDictionary(
            readout => readout.Name, readout => readout.Rows.SelectMany(row => row).ToArray()));
    }
}
