namespace KLBench;

/// <summary>The state of an iterative solver after one iteration.</summary>
/// <param name="Iteration">The iterations done so far.</param>
/// <param name="Residual">The quantity that the solver compares with its tolerance.</param>
public readonly record struct TracePoint(int Iteration, double Residual)
{
    /// <summary>The estimate of log Z, in the iterations where the solver works one out.</summary>
    public double? LogZ { get; init; }

    /// <summary>A certain lower bound on log Z, as in <see cref="Solution.LogZLower"/>.</summary>
    public double? LogZLower { get; init; }

    /// <summary>A certain upper bound on log Z, as in <see cref="Solution.LogZUpper"/>.</summary>
    public double? LogZUpper { get; init; }

    /// <summary>For a solver with two loops: the iterations of the inner one so far.</summary>
    public long? InnerIterations { get; init; }
}
