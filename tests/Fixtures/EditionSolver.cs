using Dependency;
using KLBench;
using Microsoft.Extensions.DependencyInjection;

namespace Editions;

/// <summary>Answers with the version of the library that it was given as a service of its own.</summary>
public sealed class EditionSolver(Edition edition) : IFactorGraphSolver
{
    public string Name => GetType().Assembly.GetName().Name ?? "";

    public string Summary => "Answers with its library's version";

    public Answers Answers => Answers.LogZ;

    public static void ConfigureServices(IServiceCollection services) => services.AddSingleton<Edition>();

    public FactorGraphSolution Solve(FactorGraph graph, Arguments settings, SolverContext context) =>
        new() { Status = SolveStatus.Converged, LogZ = edition.Number };
}
