using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.MeanField;

/// <summary>
/// Naive mean field (Jordan, Ghahramani, Jaakkola and Saul, 1999): coordinate ascent on a belief in which the variables are
/// independent,
/// <code>
/// log Z ≥ E_q[log ψ] + H(q)        q_i(x) ∝ exp E_q[log ψ | x_i = x]
/// </code>
/// The bound holds for any q, so before convergence too. Of several starts, the one with the highest bound is given.
/// </summary>
public sealed class MeanFieldSolver : IFactorGraphSolver
{
    private static readonly IntegerParameter MaxIterations = new("max-iterations", "The most sweeps from one start")
    {
        Default = 1000,
        Minimum = 1,
    };

    private static readonly RealParameter Tolerance = new("tolerance", "The largest change of any belief at convergence")
    {
        Default = 1e-6,
        Minimum = 0,
    };

    private static readonly IntegerParameter StartCount =
        new("starts", "The number of random starts") { Default = 8, Minimum = 1 };

    /// <inheritdoc/>
    public string Name => "mf";

    /// <inheritdoc/>
    public string Summary => "Mean field: a lower bound";

    /// <inheritdoc/>
    public IReadOnlyList<Parameter> Parameters => [MaxIterations, Tolerance, StartCount, Effort.Setting];

    /// <inheritdoc/>
    public Answers Answers => Answers.LogZ | Answers.Marginals | Answers.FactorMarginals;

    /// <inheritdoc/>
    public FactorGraphSolution Solve(FactorGraph graph, Arguments settings, SolverContext context)
    {
        var effort = Effort.Of(settings, context);
        if (PrunedGraph.Create(graph, context.Cancellation) is not { } pruned)
        {
            return PrunedGraph.Infeasible;
        }

        var starts = new Starts(pruned, new SeededRandom(context.Seed));
        Ascent? best = null;
        int sweeps = 0;
        for (int start = 0; start < settings.Get(StartCount) && (start == 0 || effort.Left > 0); start++)
        {
            if (starts.Next(effort) is not { } beliefs)
            {
                break;
            }

            Ascent ascent = Climb(pruned, beliefs, settings, effort, context.Cancellation);
            best = best?.Bound >= ascent.Bound ? best : ascent;
            sweeps += ascent.Sweeps;
            context.Trace?.Invoke(new TracePoint(sweeps, best.Change) { LogZ = best.Bound, LogZLower = best.Bound });
        }

        if (best is null)
        {
            const string Message = "It found no joint state of positive weight to start from, so there is no bound.";
            return starts.IsInfeasible ? PrunedGraph.Infeasible : new() { Status = SolveStatus.NotConverged, Message = Message };
        }

        bool isConverged = best.Change <= settings.Get(Tolerance);
        return new FactorGraphSolution
        {
            Status = isConverged ? SolveStatus.Converged : SolveStatus.NotConverged,
            Message = isConverged ? null : "The beliefs were still changing. The bound holds all the same.",
            LogZ = best.Bound,
            LogZLower = best.Bound,
            Iterations = sweeps,
            Marginals = pruned.RestoreMarginals(best.Belief.Beliefs),
            FactorMarginals = context.Wanted.HasFlag(Answers.FactorMarginals)
                ? pruned.RestoreFactorMarginals(best.Belief.Beliefs, best.Belief.FactorBeliefs())
                : null,
        };
    }

    private static Ascent Climb(
        PrunedGraph graph, Ragged<double> start, Arguments settings, Effort effort, CancellationToken cancellation)
    {
        double work = (50.0 * start.Values.Length) + Enumerable.Range(0, graph.FactorCount)
            .Sum(factor => 2.0 * graph.States[factor].Length * graph.Scopes[factor].Length);
        var belief = new ProductBelief(graph, start);
        for (int sweep = 1; ; sweep++)
        {
            double change = belief.Sweep(cancellation);
            effort.Spend(work);
            if (change <= settings.Get(Tolerance) || sweep == settings.Get(MaxIterations) || effort.Left < 2 * work)
            {
                return new Ascent(belief, belief.Bound(), change, sweep);
            }
        }
    }

    private sealed record Ascent(ProductBelief Belief, double Bound, double Change, int Sweeps);
}
