using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.MiniBuckets;

/// <summary>
/// Weighted mini-buckets (Liu and Ihler, 2011). A bucket that is too large is split by Hölder's inequality, with weights that sum
/// to 1:
/// <code>
/// Σ_x Π_r f_r(x, s) ≤ Π_r (Σ_x f_r(x, s)^(1/w_r))^(w_r)
/// </code>
/// That bounds Z from above. The messages then guide a sampler that merges partial assignments, as in abstraction sampling
/// (Broka, Dechter, Ihler and Kask, 2018), and estimates Z without bias.
/// </summary>
public sealed class MiniBucketSolver : IFactorGraphSolver
{
    private const double SpareShare = 0.02;

    private static readonly IntegerParameter Size = new("size", "The most joint states of a mini-bucket")
    {
        DefaultRule = "as many as memory and time allow",
        Minimum = 1,
    };

    private static readonly IntegerParameter Sweeps = new("sweeps", "The forward passes that tighten each bound")
    {
        Default = 3,
        Minimum = 1,
    };

    private static readonly RealParameter Tolerance = new("tolerance", "The standard error of log Z at convergence")
    {
        Default = 0.01,
        Minimum = 0,
        ExcludesMinimum = true,
    };

    /// <inheritdoc/>
    public string Name => "wmb";

    /// <inheritdoc/>
    public string Summary => "Weighted mini-buckets: an upper bound, and sampling from it";

    /// <inheritdoc/>
    public IReadOnlyList<Parameter> Parameters => [Size, Sweeps, Tolerance, Effort.Setting];

    /// <inheritdoc/>
    public Answers Answers => Answers.LogZ | Answers.Marginals | Answers.FactorMarginals;

    /// <inheritdoc/>
    public FactorGraphSolution Solve(FactorGraph graph, Arguments settings, SolverContext context)
    {
        var effort = Effort.Of(settings, context);
        int? size = settings.Has(Size) ? settings.Get(Size) : null;
        if (PrunedGraph.Create(graph, context.Cancellation) is not { } pruned)
        {
            return PrunedGraph.Infeasible;
        }

        // Once there is an answer, a step that would overrun the time limit is given up just before it.
        TimeSpan? spare = SpareShare * context.TimeLeft();
        using var closing = CancellationTokenSource.CreateLinkedTokenSource(context.Cancellation);
        SolverContext own = context with { Cancellation = closing.Token };
        var rounds = new Rounds(pruned, size, settings.Get(Sweeps), settings.Get(Tolerance), effort, own)
        {
            OnAnswer = () => closing.CancelAfter(Patience(context, spare)),
        };
        FactorGraphSolution solution = rounds.Run();
        bool isInTime = solution.Status == SolveStatus.Timeout && !context.Cancellation.IsCancellationRequested;
        SolveStatus earned = solution.Message is null ? SolveStatus.Converged : SolveStatus.NotConverged;
        return isInTime ? solution with { Status = earned } : solution;
    }

    private static TimeSpan Patience(SolverContext context, TimeSpan? spare) => context.TimeLeft() - spare is { } left
        ? TimeSpan.FromMilliseconds(Math.Clamp(left.TotalMilliseconds, 0, int.MaxValue))
        : Timeout.InfiniteTimeSpan;
}
