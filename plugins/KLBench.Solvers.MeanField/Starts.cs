using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.MeanField;

/// <summary>Beliefs to start from. With zeros, each is one joint state of positive weight, which a SAT solver finds.</summary>
internal sealed class Starts
{
    private readonly PrunedGraph graph;
    private readonly SeededRandom random;
    private readonly Cnf? cnf;
    private readonly SatSolver? solver;
    private int count;

    public Starts(PrunedGraph graph, SeededRandom random)
    {
        this.graph = graph;
        this.random = random;
        cnf = Enumerable.Range(0, graph.FactorCount).Any(graph.HasZeros) ? new Cnf(graph) : null;
        solver = cnf is null ? null : new SatSolver(cnf);
    }

    public bool IsInfeasible { get; private set; }

    /// <summary>Null if there is none, or if the effort ran out.</summary>
    public Ragged<double>? Next(Effort effort)
    {
        // The first is nearly uniform, and later ones are spread ever more widely.
        double noise = count++ == 0 ? 0.1 : count;
        Ragged<double> beliefs = graph.Unary.With(Array.ConvertAll(graph.Unary.Values, _ => noise * random.NextDouble()));
        for (int variable = 0; variable < beliefs.Count; variable++)
        {
            LogDomain.Normalize(beliefs[variable]);
        }

        return cnf is null || solver is null
            ? beliefs.With(Array.ConvertAll(beliefs.Values, Math.Exp))
            : Solution(cnf, solver, effort);
    }

    private Ragged<double>? Solution(Cnf clauses, SatSolver search, Effort effort)
    {
        // The search begins from states that are drawn by their own weights alone.
        Array.Clear(search.Bits);
        for (int variable = 0; variable < graph.VariableCount; variable++)
        {
            double[] scores =
                Array.ConvertAll(graph.Unary[variable].ToArray(), log => log - Math.Log(-Math.Log(random.NextDouble())));
            int literal = clauses.LiteralOf(variable, Array.IndexOf(scores, scores.Max()));
            search.Bits[literal >> 1] = (literal & 1) == 0;
        }

        bool? isSolved = search.Solve(effort);
        IsInfeasible = isSolved == false;
        Ragged<double> beliefs = graph.Unary.Like<double>();
        foreach ((int variable, int state) in isSolved == true ? clauses.StatesOf(search.Bits).Index() : [])
        {
            beliefs[variable][state] = 1;
        }

        return isSolved == true ? beliefs : null;
    }
}
