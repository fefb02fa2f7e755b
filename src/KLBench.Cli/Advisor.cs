using KLBench.Harness;
using KLBench.Hosting;

namespace KLBench.Cli;

/// <summary>Suggests the next step after a run that gave no answer, from what the installed solvers declare.</summary>
internal sealed class Advisor(PluginHost host)
{
    private const int MostNames = 12;
    private const string Opening = "Try another solver that takes this problem:";

    private static readonly string[] Kinds = ["the default", "approximate", "exact"];

    /// <summary>Null if there is nothing to suggest.</summary>
    /// <param name="result">How the run ended.</param>
    /// <param name="problem">The problem's name.</param>
    /// <param name="solver">The name of the solver that failed.</param>
    /// <param name="optionPrefix">What stands before a limit's name: "--" on a command line, nothing in an experiment.</param>
    public string? After(RunResult result, string problem, string solver, string optionPrefix)
    {
        string? limit = result.Status switch
        {
            SolveStatus.OutOfMemory => $"{optionPrefix}memory-limit",
            SolveStatus.Timeout => $"{optionPrefix}time-limit",
            _ => null,
        };
        return (limit, Others(result.Views ?? ViewsOf(problem), solver)) switch
        {
            (not null, null) => $"Raise {limit}.",
            (not null, string others) => $"{Opening} {others}. Or raise {limit}.",
            (null, string others) when result.Status == SolveStatus.Unsupported => $"{Opening} {others}.",
            _ => null,
        };
    }

    /// <summary>The solvers of some views, as in "bp, cvm (approximate) or jt (exact)". Null if there are none.</summary>
    public string? Others(Views offered, string? except = null)
    {
        static string Describe(string names, string kind) => names == kind ? names : $"{names} ({kind})";

        string[] kinds = [.. host.Solvers
            .Where(solver => solver.Name != except && (ConfiguredSolver.ViewsOf(solver) & offered) != Views.None)
            .Where(NeedsNoSettings)
            .GroupBy(solver => solver.Name == SolveCommand.DefaultSolver ? 0 : solver.IsExact ? 2 : 1, solver => solver.Name)
            .OrderBy(names => names.Key)
            .Select(names => Describe(string.Join(", ", names.Take(MostNames)), Kinds[names.Key]))];
        return kinds.Length > 1 ? $"{string.Join(", ", kinds[..^1])} or {kinds[^1]}" : kinds.FirstOrDefault();
    }

    /// <summary>None if no problem has that name.</summary>
    public Views ViewsOf(string problem) => problem == InstanceSpec.FileProblem
        ? Views.FactorGraph
        : GraphFromChain.Widen(host.Problems.FirstOrDefault(known => known.Name == problem)?.Views ?? Views.None);

    /// <summary>A solver that must first be told something, such as a program to call, is no next step.</summary>
    private static bool NeedsNoSettings(ISolver solver)
    {
        try
        {
            _ = solver.FindInputs(Arguments.Parse(solver, []), Environment.CurrentDirectory).Count();
            return true;
        }
        catch (Exception)
        {
            // A plugin is foreign code, and may fail in any way.
            return false;
        }
    }
}
