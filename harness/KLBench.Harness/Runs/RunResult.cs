namespace KLBench.Harness;

/// <summary>What one run gave, and what it cost.</summary>
internal sealed record RunResult
{
    public required SolveStatus Status { get; init; }

    public string? Message { get; init; }

    public bool Exact { get; init; }

    public double? LogZ { get; init; }

    /// <summary>−log Z as the solver estimates it.</summary>
    public double? Cost => 0 - LogZ;

    public int Iterations { get; init; }

    public Usage Usage { get; init; } = new(0, 0, 0);

    public IReadOnlyDictionary<string, string> Parameters { get; init; } = new Dictionary<string, string>();

    public IReadOnlyDictionary<string, double> Diagnostics { get; init; } = new Dictionary<string, double>();

    public IReadOnlyList<Readout> Readouts { get; init; } = [];

    public bool IsControl { get; init; }

    /// <summary>Each variable's marginal. For a control problem, in either view: each coordinate's, at times 1…T.</summary>
    public IReadOnlyList<double[]>? Marginals { get; init; }

    /// <summary>The places in <see cref="Marginals"/> that evidence fixes.</summary>
    public IReadOnlyList<int> Observed { get; init; } = [];

    public int[]? MostProbable { get; init; }

    public IReadOnlyList<int[]>? Samples { get; init; }

    public Truth? Published { get; init; }

    public IReadOnlyList<string> Warnings { get; init; } = [];

    public IReadOnlyList<TracePoint> Trace { get; init; } = [];

    public bool IsAnswer => Status is SolveStatus.Converged or SolveStatus.NotConverged or SolveStatus.Infeasible;
}

/// <summary>The resources that the solver's own set-up and solve used.</summary>
internal sealed record Usage(double CpuSeconds, double WallSeconds, long PeakMemoryBytes);
