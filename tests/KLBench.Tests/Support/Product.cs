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
        var problem = Host.GetProblem(words[0]);
        return problem.Create(Arguments.Parse(problem, words[1..]), seed);
    }

    public static FactorGraphSolution Solve(this FactorGraph graph, string spec, SolverContext context = null)
    {
        var solver = Host.GetSolver(spec);
        return ((IFactorGraphSolver)solver.Solver).Solve(graph, solver.Settings, context ?? new SolverContext());
    }

    public static ChainSolution Solve(this Chain chain, string spec = "exact", SolverContext context = null)
    {
        var solver = Host.GetSolver(spec);
        return ((IChainSolver)solver.Solver).Solve(chain, solver.Settings, context ?? new SolverContext());
    }

    /// <summary>Solves the view that the solver needs, and reads the problem's figures from the answer.</summary>
    public static (Solution Solution, Dictionary<string, double[]> Readouts) Solve(this Instance instance, string spec)
    {
        Solution solution;
        ControlBeliefs beliefs;
        if (Host.GetSolver(spec).Solver is IChainSolver)
        {
            var chain = instance.CreateChain();
            beliefs = BeliefReader.Read(chain, (ChainSolution)(solution = chain.Solve(spec)));
        }
        else
        {
            var graph = instance.CreateFactorGraph();
            beliefs = BeliefReader.Read(graph, (FactorGraphSolution)(solution = graph.Solve(spec)));
        }

        var readouts = beliefs is null ? [] : instance.Read(beliefs);
        return (solution, readouts.ToDictionary(readout => readout.Name, readout => readout.Rows.SelectMany(row => row).ToArray()));
    }
}
