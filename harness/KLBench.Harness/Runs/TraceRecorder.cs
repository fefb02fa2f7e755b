namespace KLBench.Harness;

/// <summary>A point of a trace, with the wall seconds into the solve at which it was reached.</summary>
internal sealed record TimedPoint(int Iteration, double Seconds, double? Residual, double? LogZ, long? InnerIterations)
{
    public double? LogZLower { get; init; }

    public double? LogZUpper { get; init; }
}

/// <summary>Keeps a trace of bounded size: the first and last points, and ever fewer of those between.</summary>
internal sealed class TraceRecorder(Clock clock, bool keepsBounds = true)
{
    public const int Capacity = 200;

    private readonly List<(TracePoint Point, double Seconds)> kept = new(Capacity);
    private (TracePoint Point, double Seconds)? last;
    private long seen;
    private long stride = 1;
    private double? lastLogZ;
    private double? lower;
    private double? upper;

    public void Add(TracePoint point)
    {
        lock (kept)
        {
            if (last is { } previous && (seen++ % stride == 0))
            {
                kept.Add(previous);
            }

            point = keepsBounds ? point : point with { LogZLower = null, LogZUpper = null };
            last = (point, clock.WallSeconds);
            lastLogZ = Finite(point.LogZ) ?? lastLogZ;
            lower = Finite(point.LogZLower) is { } low && !(low <= lower) ? low : lower;
            upper = Finite(point.LogZUpper) is { } high && !(high >= upper) ? high : upper;
            if (kept.Count == Capacity)
            {
                Thin();
            }
        }
    }

    /// <summary>In the middle of a solve, its answer is the last estimate and the tightest bounds in its trace.</summary>
    public RunResult AddTo(RunResult result)
    {
        lock (kept)
        {
            return result with
            {
                Trace = ToArray(),
                LogZ = lastLogZ,
                LogZLower = lower,
                LogZUpper = upper,
                Iterations = last?.Point.Iteration ?? 0,
            };
        }
    }

    public TimedPoint[] ToArray()
    {
        lock (kept)
        {
            return last is { } latest ? [.. kept.Append(latest).Select(Convert)] : [];
        }
    }

    private static double? Finite(double? value) => double.IsFinite(value ?? double.NaN) ? value : null;

    private static TimedPoint Convert((TracePoint Point, double Seconds) at) =>
        new(
            at.Point.Iteration,
            Math.Round(at.Seconds, 6),
            Finite(at.Point.Residual),
            Finite(at.Point.LogZ),
            at.Point.InnerIterations)
        {
            LogZLower = Finite(at.Point.LogZLower),
            LogZUpper = Finite(at.Point.LogZUpper),
        };

    private void Thin()
    {
        for (int index = 0; index < Capacity / 2; index++)
        {
            // Of two neighbours, the one with an estimate says more.
            bool takesSecond = index > 0 && kept[2 * index].Point.LogZ is null;
            kept[index] = kept[(2 * index) + (takesSecond ? 1 : 0)];
        }

        kept.RemoveRange(Capacity / 2, Capacity / 2);
        stride *= 2;
    }
}
