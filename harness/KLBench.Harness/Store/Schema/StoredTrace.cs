namespace KLBench.Harness;

/// <summary>A point of the trace.</summary>
internal sealed record StoredPoint
{
    public required int Iteration { get; init; }

    public required double Seconds { get; init; }

    public double? Residual { get; init; }

    public double? LogZ { get; init; }

    public long? InnerIterations { get; init; }

    public double? LogZLower { get; init; }

    public double? LogZUpper { get; init; }

    public static StoredPoint From(TimedPoint source) => new()
    {
        Iteration = source.Iteration,
        Seconds = source.Seconds,
        Residual = source.Residual,
        LogZ = source.LogZ,
        InnerIterations = source.InnerIterations,
        LogZLower = source.LogZLower,
        LogZUpper = source.LogZUpper,
    };

    public TimedPoint Restore() => new(Iteration, Seconds, Residual, LogZ, InnerIterations)
    {
        LogZLower = LogZLower,
        LogZUpper = LogZUpper,
    };
}
