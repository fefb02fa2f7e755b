using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.Gibbs;

/// <summary>Finds a valid state for each chain quickly: one near a random state, by clause learning on the zeros.</summary>
internal sealed class StartSearch
{
    // In nanoseconds, roughly.
    private const double MostWork = 1e10;

    public StartSearch(Core core, int count, SolverContext context)
    {
        var random = new SeededRandom(context.Seed, stream: 99);
        var cnf = new Cnf(core.Graph);
        var solver = new SatSolver(cnf);
        bool ShouldStop()
        {
            context.Cancellation.ThrowIfCancellationRequested();
            return solver.Work > MostWork;
        }

        for (int chain = 0; chain < count; chain++)
        {
            Array.Clear(solver.Bits);
            for (int variable = 0; variable < core.Graph.VariableCount; variable++)
            {
                int literal = cnf.LiteralOf(variable, random.Next(core.Graph.Size(variable)));
                solver.Bits[literal >> 1] = (literal & 1) == 0;
            }

            bool? isFound = solver.Solve([], ShouldStop);
            IsImpossible = isFound == false;
            if (isFound != true && chain == 0)
            {
                return;
            }

            Starts.Add(isFound == true ? cnf.StatesOf(solver.Bits) : Starts[0]);
        }
    }

    /// <summary>One for each chain, or none.</summary>
    public List<int[]> Starts { get; } = [];

    /// <summary>Whether it is proven that no state is valid.</summary>
    public bool IsImpossible { get; }
}
