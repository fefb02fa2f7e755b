using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.BeliefPropagation;

/// <summary>One solve in one number type: sweeps until the beliefs settle, and reports.</summary>
internal sealed class Iteration<T>(PrunedGraph graph, HangingTrees trees, Options options, SolverContext context)
    where T : struct, IWeight<T>
{
    /// <summary>The last iteration that went into the trace.</summary>
    public int Traced { get; private set; }

    /// <summary>The solution, or null if the numbers left the type's range.</summary>
    /// <param name="alreadyTraced">The iterations that an earlier attempt has reported.</param>
    public FactorGraphSolution? Run(int alreadyTraced)
    {
        var messages = new Messages<T>(graph, trees);
        var beliefs = new Beliefs<T>(graph, trees, messages);
        var sweeper = new Sweeper<T>(graph, trees, messages, options);
        double estimate = 0;
        Action findEstimate = () => estimate = beliefs.BetheLogZ();
        int iteration = 0;
        int nextEstimate = 1;
        bool hasReadAll = false;
        bool isOnPlateau = false;
        while (true)
        {
            iteration++;
            if (isOnPlateau)
            {
                sweeper.SweepTails();
            }
            else
            {
                sweeper.Sweep();
            }

            // The core's variables are quick to check. Every belief is read only once those have settled.
            double residual = beliefs.ReadCoreVariables();
            double rise = 0;
            bool hadReadAll = hasReadAll;
            hasReadAll = residual <= options.Tolerance;
            if (hasReadAll)
            {
                double change = beliefs.ReadAll();
                (double gap, rise) = beliefs.Disagreement();
                residual = Math.Max(residual, Math.Max(gap, hadReadAll ? change : 0));
            }

            if (messages.HasUnderflowed)
            {
                return null;
            }

            // A forest is solved in one pass. With loops, all beliefs must be seen to hold over an iteration.
            bool haveBeliefsHeld = residual <= options.Tolerance && (hadReadAll || trees.Core.Length == 0);
            isOnPlateau = haveBeliefsHeld && rise > options.LargestRise;
            bool isConverged = haveBeliefsHeld && !isOnPlateau;
            bool isLast = isConverged || iteration == options.MaxIterations || context.Cancellation.IsCancellationRequested;
            if (context.Trace is { } trace && (iteration > alreadyTraced || isLast))
            {
                // The free energy costs more than a sweep, and only the trace needs it: so ever less often, and off the clock.
                bool isEstimated = isLast || iteration >= nextEstimate;
                if (isEstimated)
                {
                    context.Untimed(findEstimate);
                    nextEstimate = iteration + 1 + (iteration / 4);
                }

                trace(new TracePoint(iteration, residual) { LogZ = isEstimated ? estimate : null });
                Traced = iteration;
            }

            if (isLast)
            {
                FactorGraphSolution solution = Conclude(beliefs, hasReadAll, Judge(isConverged, iteration, residual, rise));
                return messages.HasUnderflowed ? null : solution;
            }
        }
    }

    private FactorGraphSolution Judge(bool isConverged, int iterations, double residual, double rise)
    {
        bool ranOutOfIterations = iterations == options.MaxIterations;
        SolveStatus unfinished = ranOutOfIterations ? SolveStatus.NotConverged : SolveStatus.Timeout;
        return new FactorGraphSolution
        {
            Status = isConverged ? SolveStatus.Converged : unfinished,
            Message = isConverged ? null : FormattableString.Invariant(Cause(iterations, residual, rise)),
            Iterations = iterations,
            Diagnostics = new Dictionary<string, double> { ["residual"] = residual },
        };
    }

    private FormattableString Cause(int iterations, double residual, double rise)
    {
        double tolerance = options.Tolerance;
        if (residual > tolerance)
        {
            return $"After {iterations} iterations a belief still changes by {residual:g2}; the tolerance is {tolerance:g}.";
        }

        if (rise > options.LargestRise)
        {
            return $"After {iterations} iterations the beliefs hold, but an unlikely state is still rising, and may take over.";
        }

        return $"Stopped after {iterations} iterations, one short of confirming that the beliefs hold.";
    }

    private FactorGraphSolution Conclude(Beliefs<T> beliefs, bool hasReadAll, FactorGraphSolution verdict)
    {
        if (!hasReadAll)
        {
            beliefs.ReadAll();
        }

        return verdict with
        {
            LogZ = beliefs.BetheLogZ(),
            Marginals = graph.RestoreMarginals(beliefs.Variables),
            FactorMarginals = context.Wanted.HasFlag(Answers.FactorMarginals)
                ? graph.RestoreFactorMarginals(beliefs.Variables, beliefs.Factors)
                : null,
        };
    }
}
