using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.JunctionTree;

/// <summary>
/// Trades time for memory: Z = Σ_c Z(c), over the joint states c of a few variables that are in most of the large tables.
/// </summary>
internal static class Conditioning
{
    public static FactorGraphSolution Solve(Plan plan, Cutset cutset, Query query)
    {
        PrunedGraph whole = plan.Leaves.Graph;
        int[] originals = [.. Enumerable.Range(0, whole.Original.Sizes.Count).Where(original => whole.VariableOf(original) >= 0)];
        int[] order = Array.ConvertAll(Plan.Invert(plan.Places), variable => originals[variable]);
        var mixture = new Mixture(whole.Original, new SeededRandom(query.Context.Seed, stream: 3));
        for (long index = 0; index < cutset.Cases; index++)
        {
            query.Context.Progress("cases", index / cutset.Cases);
            FactorGraph clamped =
                whole.Original.WithEvidence(Clamps(whole, cutset.Variables.Select(variable => originals[variable]), index));
            if (PrunedGraph.Create(clamped, query.Context.Cancellation) is not { } pruned)
            {
                continue;
            }

            int[] rest = [.. order.Select(pruned.VariableOf).Where(variable => variable >= 0)];
            Plan part = new Planner(new Leaves(pruned), rest, query.Context.Cancellation).Build(double.PositiveInfinity);
            FactorGraphSolution solution =
                JunctionTreeSolver.Attempt(part, query with { Context = query.Context with { Progress = (_, _) => { } } });
            if (solution.Status == SolveStatus.OutOfMemory)
            {
                return solution;
            }

            mixture.Add(solution);
        }

        return mixture.Result with
        {
            Diagnostics = new Dictionary<string, double>(mixture.Result.Diagnostics) { ["cases"] = cutset.Cases },
        };
    }

    private static IEnumerable<(int Variable, int State)> Clamps(PrunedGraph graph, IEnumerable<int> originals, long index)
    {
        foreach (int variable in originals)
        {
            (index, long digit) = Math.DivRem(index, graph.SurvivingStates(variable).Length);
            yield return (variable, graph.SurvivingStates(variable)[(int)digit]);
        }
    }
}
