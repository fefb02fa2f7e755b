using KLBench.Inference;

namespace KLBench.Solvers.Search;

/// <summary>
/// Rewrites the clauses so that they have the same solutions, and are fewer and shorter (Lagniez and Marquis, 2014).
/// </summary>
internal sealed class Preprocessor(Cnf cnf, SatSolver solver, Effort effort)
{
    // Each step may take this share of the effort that is left, and no more than this much.
    private const double Share = 0.1;
    private const double MostWork = 1e9;

    /// <summary>The solver must have found a solution.</summary>
    public void Run()
    {
        cnf.Clauses = [.. cnf.Clauses, .. FindBackbone().Select(literal => (int[])[literal])];
        Vivify();
    }

    /// <summary>The literals that hold in every solution. Each solution that is found rules out many others.</summary>
    private List<int> FindBackbone()
    {
        long start = solver.Work;
        double allowance = Math.Min(MostWork, Share * effort.Left);
        bool IsOver() => solver.Work - start > allowance;
        List<int> backbone = [];
        List<int> candidates = [.. Enumerable.Range(0, 2 * cnf.BitCount).Where(solver.Holds)];
        while (candidates is [.., int literal] && !IsOver())
        {
            candidates.RemoveAt(candidates.Count - 1);
            bool? canFail = solver.Solve([literal ^ 1], IsOver);
            if (canFail == false)
            {
                backbone.Add(literal);
                solver.Fix(literal);
            }
            else
            {
                candidates.RemoveAll(other => !solver.Holds(other));
            }
        }

        effort.Spend(solver.Work - start);
        return backbone;
    }

    /// <summary>Drops what is settled, and each literal whose falsity the others' falsity forces.</summary>
    private void Vivify()
    {
        var propagator = new Propagator(cnf);
        propagator.Propagate();
        double allowance = Math.Min(MostWork, Share * effort.Left);
        sbyte[] values = propagator.Values;
        List<int[]> clauses = [.. propagator.Trail.ToArray().Select(literal => (int[])[literal])];
        foreach (int[] clause in cnf.Clauses.Where(clause => !clause.Any(literal => values[literal] > 0)))
        {
            int[] open = Array.FindAll(clause, literal => values[literal] == 0);
            bool isOneOf = open.All(literal => cnf.Owners[literal >> 1] == cnf.Owners[open[0] >> 1]);
            for (int at = open.Length - 1; at >= 0 && open.Length > 2 && !isOneOf && propagator.Work < allowance; at--)
            {
                int[] rest = [.. open[..at], .. open[(at + 1)..]];
                open = IsImplied(propagator, rest) ? rest : open;
            }

            clauses.Add([.. open.Order()]);
        }

        cnf.Clauses = [.. clauses.DistinctBy(clause => string.Join(' ', clause))];
        effort.Spend(propagator.Work);
    }

    private static bool IsImplied(Propagator propagator, int[] clause)
    {
        bool isImplied = false;
        for (int at = 0; at < clause.Length && !isImplied; at++)
        {
            isImplied = propagator.Values[clause[at]] > 0;
            if (propagator.Values[clause[at]] == 0)
            {
                propagator.Decide(clause[at] ^ 1);
                isImplied = !propagator.Propagate();
            }
        }

        propagator.Backtrack(0);
        return isImplied;
    }
}
