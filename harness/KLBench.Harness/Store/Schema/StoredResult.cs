using KLBench.Control;

namespace KLBench.Harness;

/// <summary>What the run gave, and what it cost. Its marginals are in a file of their own.</summary>
internal sealed record StoredResult
{
    public required SolveStatus Status { get; init; }

    public SolveStatus? SolveStatus { get; init; }

    public string? Message { get; init; }

    public required bool Exact { get; init; }

    public double? LogZ { get; init; }

    public double? LogZLower { get; init; }

    public double? LogZUpper { get; init; }

    public double? Cost { get; init; }

    public string? Caveat { get; init; }

    public required int Iterations { get; init; }

    public required StoredUsage Usage { get; init; }

    public required IReadOnlyDictionary<string, string> Parameters { get; init; }

    public required IReadOnlyDictionary<string, double> Diagnostics { get; init; }

    public required IReadOnlyList<StoredFigure> Readouts { get; init; }

    public double? LogZStandardError { get; init; }

    public required IReadOnlyList<StoredFigure> StandardErrors { get; init; }

    public StoredPlan? Plan { get; init; }

    public double? PlanCpuSeconds { get; init; }

    public string? PlanText { get; init; }

    public StoredPolicyCost? PolicyCost { get; init; }

    public required bool IsControl { get; init; }

    public int[]? MostProbable { get; init; }

    public IReadOnlyList<int[]>? Samples { get; init; }

    public string? Log { get; init; }

    public IReadOnlyList<string>? Warnings { get; init; }

    public bool? Starved { get; init; }

    public long? MemoryShareBytes { get; init; }

    // Format 1 has these two, and they are always empty.
    public int[] Observed { get; } = [];

    public int[] Trace { get; } = [];

    public static StoredResult From(RunResult source) => new()
    {
        Status = source.Status,
        SolveStatus = source.FirstStatus,
        Message = source.Message,
        Exact = source.Exact,
        LogZ = source.LogZ,
        LogZLower = source.LogZLower,
        LogZUpper = source.LogZUpper,
        Cost = source.Cost,
        Caveat = source.Caveat,
        Iterations = source.Iterations,
        Usage = StoredUsage.From(source.Usage),
        Parameters = source.Parameters,
        Diagnostics = source.Diagnostics,
        Readouts = [.. source.Readouts.Select(StoredFigure.From)],
        LogZStandardError = source.LogZStandardError,
        StandardErrors = [.. source.StandardErrors.Select(StoredFigure.From)],
        Plan = source.Plan is null ? null : StoredPlan.From(source.Plan),
        PlanCpuSeconds = source.PlanCpuSeconds,
        PlanText = source.PlanText,
        PolicyCost = source.PolicyCost is null ? null : StoredPolicyCost.From(source.PolicyCost),
        IsControl = source.IsControl,
        MostProbable = source.MostProbable,
        Samples = source.Samples,
        Log = source.Log,
        Warnings = source.Warnings,
        Starved = source.IsStarved ? true : null,
        MemoryShareBytes = source.MemoryShareBytes,
    };

    public RunResult Restore() => new()
    {
        Status = Status,
        FirstStatus = SolveStatus,
        Message = Message,
        Exact = Exact,
        LogZ = LogZ,
        LogZLower = LogZLower,
        LogZUpper = LogZUpper,
        Caveat = Caveat,
        Iterations = Iterations,
        Usage = Usage.Restore(),
        Parameters = Parameters,
        Diagnostics = Diagnostics,
        Readouts = [.. Readouts.Select(item => item.Restore())],
        LogZStandardError = LogZStandardError,
        StandardErrors = [.. StandardErrors.Select(item => item.Restore())],
        Plan = Plan?.Restore(),
        PlanCpuSeconds = PlanCpuSeconds,
        PlanText = PlanText,
        PolicyCost = PolicyCost?.Restore(),
        IsControl = IsControl,
        MostProbable = MostProbable,
        Samples = Samples,
        Log = Log,
        Warnings = Warnings ?? [],
        IsStarved = Starved == true,
        MemoryShareBytes = MemoryShareBytes,
    };
}

/// <summary>The first solve's time and memory.</summary>
internal sealed record StoredUsage(double CpuSeconds, double WallSeconds, long PeakMemoryBytes, long IdleMemoryBytes)
{
    public static StoredUsage From(Usage source) =>
        new(source.CpuSeconds, source.WallSeconds, source.PeakMemoryBytes, source.IdleMemoryBytes);

    public Usage Restore() => new(CpuSeconds, WallSeconds, PeakMemoryBytes, IdleMemoryBytes);
}

/// <summary>A named vector or matrix.</summary>
internal sealed record StoredFigure(string Name, IReadOnlyList<double[]> Rows, bool IsMatrix)
{
    public static StoredFigure From(Figure source) => new(source.Name, source.Rows, source.IsMatrix);

    public Figure Restore() => new(Name, Rows, IsMatrix);
}

/// <summary>The decoded trajectory.</summary>
internal sealed record StoredPlan(IReadOnlyList<double[]> States, double? Cost, bool Converged, string? Failure)
{
    public bool Valid => Failure is null;

    public bool? IsCheapest { get; init; }

    public static StoredPlan From(Plan source) =>
        new(source.States, source.Cost, source.Converged, source.Failure) { IsCheapest = source.IsCheapest ? true : null };

    public Plan Restore() => new(States, Cost, Converged, Failure) { IsCheapest = IsCheapest ?? false };
}

/// <summary>The rollouts' mean cost.</summary>
internal sealed record StoredPolicyCost(double? Mean, double? StandardError, int Rollouts, int FailedRollouts)
{
    public static StoredPolicyCost From(PolicyCost source) =>
        new(source.Mean, source.StandardError, source.Rollouts, source.FailedRollouts);

    public PolicyCost Restore() => new(Mean, StandardError, Rollouts, FailedRollouts);
}
