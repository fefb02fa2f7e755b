using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.BeliefPropagation;

/// <summary>Does one iteration on the core under a schedule: as many updates as it has factors.</summary>
internal sealed class Sweeper<T>(PrunedGraph graph, HangingTrees trees, Messages<T> messages, Options options)
    where T : struct, IWeight<T>
{
    private readonly ResidualQueue queue = new(options.Schedule == Schedule.Residual ? trees.Core.Length : 0);
    private readonly int[] placeInCore = options.Schedule == Schedule.Residual ? PlaceInCore(graph, trees) : [];
    private int tailSweeps;

    public void Sweep()
    {
        switch (options.Schedule)
        {
            case Schedule.Sequential:
                messages.UpdateInTurn(trees.Core, options.Damping);
                break;
            case Schedule.Parallel:
                SweepInParallel();
                break;
            default:
                SweepByResidual();
                break;
        }
    }

    /// <summary>
    /// An iteration for when only unlikely states still move. Residuals are blind to those, so every factor gets its turn,
    /// and damping mixes logs. The fixed points are the same.
    /// </summary>
    public void SweepTails()
    {
        // Tails that are still moving after some sweeps are often circling their fixed point, which damping cures.
        const int Patience = 16;
        const double LeastDamping = 0.25;
        tailSweeps++;
        double damping = Math.Max(options.Damping, tailSweeps > Patience ? LeastDamping : 0);
        bool isParallel = options.Schedule == Schedule.Parallel;
        foreach (int factor in isParallel ? trees.Core : [])
        {
            messages.Propose(factor);
        }

        foreach (int factor in trees.Core)
        {
            if (!isParallel)
            {
                messages.Propose(factor);
            }

            messages.CommitInLogs(factor, damping);
        }
    }

    private static int[] PlaceInCore(PrunedGraph graph, HangingTrees trees)
    {
        var places = new int[graph.FactorCount];
        Array.Fill(places, -1);
        for (int place = 0; place < trees.Core.Length; place++)
        {
            places[trees.Core[place]] = place;
        }

        return places;
    }

    private void SweepInParallel()
    {
        foreach (int factor in trees.Core)
        {
            messages.Propose(factor);
        }

        foreach (int factor in trees.Core)
        {
            messages.Commit(factor, options.Damping);
        }
    }

    /// <summary>Residual belief propagation (Elidan, McGraw and Koller, 2006), a factor at a time.</summary>
    private void SweepByResidual()
    {
        foreach (int factor in trees.Core)
        {
            Refresh(factor);
        }

        for (int update = 0; update < trees.Core.Length; update++)
        {
            int factor = trees.Core[queue.Largest];
            messages.Commit(factor, options.Damping);
            foreach (int variable in graph.Scopes[factor])
            {
                foreach (int edge in graph.Edges[variable])
                {
                    Refresh(graph.FactorOfEdge[edge]);
                }
            }
        }
    }

    private void Refresh(int factor)
    {
        if (placeInCore[factor] >= 0)
        {
            // A small change to a message can be a large one to a belief, when other messages pull the opposite way.
            messages.Propose(factor);
            queue.Set(placeInCore[factor], Math.Max(messages.Residual(factor), messages.PendingChange(factor)));
        }
    }
}
