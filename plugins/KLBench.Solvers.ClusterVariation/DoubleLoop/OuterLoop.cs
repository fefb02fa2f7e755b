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

    // The inner loop's disagreement, as a share of the outer step. The error in F is then far below the fall in F.
    private const double InnerAccuracy = 0.01;
    private const int MostInnerSteps = 20_000;

    private readonly RegionTables tables;
    private readonly Stopping stopping;
    private readonly Decomposition parts;
    private readonly Dual dual;
    private readonly InnerLoop inner;
    private readonly Ragged<double> beliefs;
    private Snapshot last;
    private Snapshot beforeLast;

    public OuterLoop(RegionTables tables, double[][] start, Stopping stopping)
    {
        this.tables = tables;
        this.stopping = stopping;
        parts = new Decomposition(tables);
        dual = new Dual(parts);
        inner = new InnerLoop(dual, stopping.Context.Cancellation);
        beliefs = dual.Beliefs.Like<double>();
        double[] logBeliefs = [.. parts.Links.SelectMany(link => start[link.Region])];
        last = beforeLast = new Snapshot(logBeliefs, [.. inner.Multipliers], double.PositiveInfinity);
    }

    private enum Outcome
    {
        Solved,
        Unfinished,
        Infeasible,
    }

    public FactorGraphSolution Run()
    {
        int run = 0;
        for (int iteration = 1; ; iteration++)
        {
            // Nesterov's weights, restarted whenever the longer step fails.
            double momentum = Math.Max(0, run - 1.0) / (run + 2);
            Outcome outcome = Minimize(momentum);
            if (momentum > 0 && outcome != Outcome.Infeasible && (outcome == Outcome.Unfinished || HasRisen()))
            {
                run = 0;
                outcome = Minimize(momentum: 0);
            }

            run++;
            if (outcome == Outcome.Infeasible)
            {
                return PrunedGraph.Infeasible with { Message = "No beliefs agree on all intersections, so no joint state has weight." };
            }

            if (outcome == Outcome.Unfinished && iteration > 1 && stopping.Context.Cancellation.IsCancellationRequested)
            {
                return tables.WithBeliefs(stopping.Conclude(last.Point, isConverged: false), beliefs);
            }

            TracePoint step = Accept(iteration);
            if ((stopping.Judge(step) ?? (outcome == Outcome.Solved ? null : stopping.Conclude(step, false))) is { } verdict)
            {
                return tables.WithBeliefs(verdict, beliefs);
            }
        }
    }

    private bool HasRisen() => FreeEnergy() > last.FreeEnergy + (1e-12 * (1 + Math.Abs(last.FreeEnergy)));

    /// <summary>Runs the inner loop until its disagreement is small beside the step that the beliefs are taking.</summary>
    private Outcome Minimize(double momentum)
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
        inner.Refresh();
        double floor = dual.Floor();
        double needed = double.PositiveInfinity;
        for (int step = 0; inner.Value >= floor; step++)
        {
            // The step is measured again only when the last target has been met.
            needed = inner.Residual <= needed ? InnerAccuracy * Math.Max(Math.Min(Move(), 0.1), stopping.Tolerance) : needed;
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

    /// <summary>F = bound − Σ bounded · KL(b ‖ q). The bound is taken from the dual, whose error is of second order.</summary>
    private double FreeEnergy()
    {
        double freeEnergy = -inner.Value;
        for (int link = 0; link < parts.Links.Count; link++)
        {
            ReadOnlySpan<double> belief = dual.LinkBeliefs[link];
            for (int state = 0; state < belief.Length; state++)
            {
                double logRatio = belief[state] > 0 ? Math.Log(belief[state]) - dual.LogTangent[link][state] : 0;
                freeEnergy -= parts.Links[link].Bounded * belief[state] * logRatio;
            }
        }

        return freeEnergy;
    }

    private TracePoint Accept(int iteration)
    {
        double change = 0;
        for (int entry = 0; entry < beliefs.Values.Length; entry++)
        {
            change = Math.Max(change, Math.Abs(dual.Beliefs.Values[entry] - beliefs.Values[entry]));
            beliefs.Values[entry] = dual.Beliefs.Values[entry];
        }

        double freeEnergy = FreeEnergy();
        var point = new TracePoint(iteration, Math.Max(change, Math.Max(Move(), inner.Residual)))
        {
            LogZ = tables.Graph.LogConstant - freeEnergy,
            InnerIterations = dual.Evaluations,
        };
        double[] logBeliefs = Array.ConvertAll(dual.LinkBeliefs.Values, belief => Math.Max(Math.Log(belief), SmallestLogTangent));
        beforeLast = last;
        last = new Snapshot(logBeliefs, [.. inner.Multipliers], freeEnergy) { Point = point };
        return point;
    }

    private sealed record Snapshot(double[] LogBeliefs, double[] Multipliers, double FreeEnergy)
    {
        public TracePoint Point { get; init; }
    }
}
