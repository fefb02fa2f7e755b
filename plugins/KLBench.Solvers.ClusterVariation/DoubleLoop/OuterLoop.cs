using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.ClusterVariation;

/// <summary>
/// Replaces the concave part of F by its tangent at q, which bounds F from above, and has the inner loop minimise the
/// bound. With q at the last beliefs, F must fall. Any q gives a bound, so a step first tries q further along the way
/// that the beliefs are going, and keeps that only if F fell.
/// </summary>
internal sealed class OuterLoop
{
    // A belief this small affects no digit, and a tangent that followed it down would leave the range of a double.
    private const double SmallestLogTangent = -40;

    // The inner loop's disagreement as a share of the outer step: at first, and at its strictest.
    private const double FirstAccuracy = 0.05;
    private const double FinestAccuracy = 1e-9;
    private const double LongestCountedStep = 0.1;
    private const int MostInnerSteps = 20_000;

    private readonly RegionTables tables;
    private readonly Stopping stopping;
    private readonly Decomposition parts;
    private readonly Dual dual;
    private readonly InnerLoop inner;
    private readonly Ragged<double> beliefs;
    private double accuracy = FirstAccuracy;
    private Snapshot last;
    private Snapshot beforeLast;

    public OuterLoop(RegionTables tables, double[][] start, Stopping stopping, SavedMultipliers? earlier = null)
    {
        this.tables = tables;
        this.stopping = stopping;
        parts = new Decomposition(tables);
        dual = new Dual(parts);
        inner = new InnerLoop(dual, stopping.Context.Cancellation);
        earlier?.Restore(tables, parts, inner.Multipliers);
        beliefs = new Ragged<double>(parts.Nodes.Count, node => parts.Nodes[node].LogWeights.Length);
        double[] logBeliefs = [.. parts.Links.SelectMany(link => start[link.Region])];
        last = beforeLast = new Snapshot(logBeliefs, [.. inner.Multipliers], new TracePoint(0, 1), []);
    }

    private enum Outcome
    {
        Solved,
        Unfinished,
        Infeasible,
    }

    public FactorGraphSolution Run()
    {
        for (int run = 0; ; run++)
        {
            // Nesterov's weights, restarted whenever the longer step fails.
            double momentum = Math.Max(0, run - 1.0) / (run + 2);
            Outcome outcome = Step(momentum);
            if (momentum > 0 && outcome != Outcome.Infeasible && (outcome == Outcome.Unfinished || HasRisen()))
            {
                run = 0;
                outcome = Step(momentum: 0);
            }

            while (outcome == Outcome.Solved && HasRisen() && accuracy > FinestAccuracy)
            {
                RefineLast();
                outcome = Step(momentum: 0);
            }

            if (Finish(outcome) is { } solution)
            {
                return solution;
            }
        }
    }

    /// <summary>
    /// Takes the step, and returns the solution if it was the last. A step is traced once the next cannot revise it.
    /// </summary>
    private FactorGraphSolution? Finish(Outcome outcome)
    {
        if (outcome == Outcome.Infeasible)
        {
            return PrunedGraph.Infeasible with
            {
                Message = "No beliefs agree on all intersections, so no joint state has weight.",
            };
        }

        if (last.Point.Iteration > 0)
        {
            stopping.Context.Trace?.Invoke(last.Point);
            if (outcome == Outcome.Unfinished)
            {
                return tables.WithBeliefs(stopping.Conclude(last.Point, isConverged: false), beliefs);
            }
        }

        (beforeLast, last) = (last, Record(last.Point.Iteration + 1));
        FactorGraphSolution? verdict = outcome == Outcome.Solved
            ? stopping.Judge(last.Point, Rise())
            : stopping.Conclude(last.Point, isConverged: false);
        if (verdict is null)
        {
            return null;
        }

        stopping.Context.Trace?.Invoke(last.Point);
        return tables.WithBeliefs(verdict, beliefs) with { Memento = new SavedMultipliers(tables, parts, last.Multipliers) };
    }

    private bool HasRisen() => LogZ() < last.Point.LogZ - (1e-11 * (1 + Math.Abs(inner.Value)));

    /// <summary>
    /// F can seem to rise only if the last inner loop stopped too early. This resumes it, with a stricter target from now on.
    /// </summary>
    private void RefineLast()
    {
        accuracy /= 10;
        last.LogTangent.CopyTo(dual.LogTangent.Values, 0);
        last.Multipliers.CopyTo(inner.Multipliers, 0);
        if (Minimize() == Outcome.Solved)
        {
            double residual = last.Point.Residual;
            last = Record(last.Point.Iteration);
            last = last with { Point = last.Point with { Residual = residual } };
        }
    }

    private Outcome Step(double momentum)
    {
        Extrapolate(last.LogBeliefs, beforeLast.LogBeliefs, momentum, dual.LogTangent.Values);
        for (int link = 0; link < parts.Links.Count; link++)
        {
            LogDomain.Normalize(dual.LogTangent[link]);
            foreach (ref double log in dual.LogTangent[link])
            {
                log = Math.Max(log, SmallestLogTangent);
            }
        }

        Extrapolate(last.Multipliers, beforeLast.Multipliers, momentum, inner.Multipliers);
        return Minimize();
    }

    /// <summary>Runs the inner loop until its disagreement is small beside the step that the beliefs are taking.</summary>
    private Outcome Minimize()
    {
        double finest = Math.Max(accuracy, 1e-4) * stopping.Tolerance;
        inner.Refresh();
        double floor = dual.Floor();
        double needed = double.PositiveInfinity;
        for (int step = 0; inner.Value >= floor; step++)
        {
            // The step is measured again only when the last target has been met.
            if (inner.Residual <= needed)
            {
                double outerStep = Math.Min(Move(), LongestCountedStep);
                needed = Math.Max(accuracy * outerStep, finest);
            }

            if (inner.Residual <= needed)
            {
                return Outcome.Solved;
            }

            if (step == MostInnerSteps || !inner.Step())
            {
                return inner.Residual <= stopping.Tolerance ? Outcome.Solved : Outcome.Unfinished;
            }
        }

        return Outcome.Infeasible;
    }

    private static void Extrapolate(double[] newer, double[] older, double momentum, double[] result)
    {
        for (int index = 0; index < result.Length; index++)
        {
            result[index] = newer[index] + (momentum * (newer[index] - older[index]));
        }
    }

    /// <summary>The largest difference between a belief and its tangent, which is zero at a stationary point of F.</summary>
    private double Move()
    {
        double largest = 0;
        for (int link = 0; link < parts.Links.Count; link++)
        {
            for (int state = 0; parts.Links[link].Bounded > 0 && state < dual.LinkBeliefs[link].Length; state++)
            {
                largest = Math.Max(largest, Math.Abs(dual.LinkBeliefs[link][state] - Math.Exp(dual.LogTangent[link][state])));
            }
        }

        return largest;
    }

    /// <summary>The most nats by which a belief lies above its tangent, and so will rise in the next step.</summary>
    private double Rise()
    {
        double rise = 0;
        for (int link = 0; link < parts.Links.Count; link++)
        {
            for (int state = 0; parts.Links[link].Bounded > 0 && state < dual.LinkBeliefs[link].Length; state++)
            {
                rise = Math.Max(rise, Math.Log(dual.LinkBeliefs[link][state]) - dual.LogTangent[link][state]);
            }
        }

        return rise;
    }

    /// <summary>
    /// −F, where F = bound − Σ bounded · KL(b ‖ q). The bound is taken from the dual, whose error is of second order.
    /// </summary>
    private double LogZ()
    {
        double logZ = tables.Graph.LogConstant + inner.Value;
        for (int link = 0; link < parts.Links.Count; link++)
        {
            ReadOnlySpan<double> belief = dual.LinkBeliefs[link];
            for (int state = 0; state < belief.Length; state++)
            {
                double logRatio = belief[state] > 0 ? Math.Log(belief[state]) - dual.LogTangent[link][state] : 0;
                logZ += parts.Links[link].Bounded * belief[state] * logRatio;
            }
        }

        return logZ;
    }

    private Snapshot Record(int iteration)
    {
        double change = 0;
        double[] latest = dual.Beliefs.Values;
        for (int entry = 0; entry < latest.Length; entry++)
        {
            change = Math.Max(change, Math.Abs(latest[entry] - beliefs.Values[entry]));
            beliefs.Values[entry] = latest[entry];
        }

        var point = new TracePoint(iteration, Math.Max(change, Math.Max(Move(), inner.Residual)))
        {
            LogZ = LogZ(),
            InnerIterations = dual.Evaluations,
        };
        double[] logBeliefs = Array.ConvertAll(dual.LinkBeliefs.Values, belief => Math.Max(Math.Log(belief), SmallestLogTangent));
        return new Snapshot(logBeliefs, [.. inner.Multipliers], point, [.. dual.LogTangent.Values]);
    }

    private sealed record Snapshot(double[] LogBeliefs, double[] Multipliers, TracePoint Point, double[] LogTangent);
}
