using KLBench.Harness;

namespace KLBench.Reports;

internal enum Kind
{
    /// <summary>1 for a success and 0 for anything else.</summary>
    Share,

    /// <summary>What a solver spends. It depends on the machine, and buys nothing unless the solver converges.</summary>
    Resource,

    /// <summary>Iterations, whose unit is each solver's own.</summary>
    Effort,

    /// <summary>A loss, of which less is better.</summary>
    Loss,

    /// <summary>An answer, which is neither better for being larger nor for being smaller.</summary>
    Answer,
}

/// <summary>
/// A figure of one run. Where less is better, a run that failed has infinity, so it ranks last and is never dropped.
/// Null means that the figure does not apply.
/// </summary>
internal sealed record Measure(string Name, string Header, Kind Kind, Func<RunRecord, double?> Read, string Unit = "")
{
    private const double Failed = double.PositiveInfinity;

    public static IReadOnlyList<Measure> All { get; } =
    [
        new("converged", "converged", Kind.Share, record => IsSolved(record) ? 1 : 0),
        new("iterations", "iterations", Kind.Effort, record => OrFailed(record, record.Result.Iterations)),
        new("cpuSeconds", "CPU time", Kind.Resource, record => OrFailed(record, record.Result.Usage.CpuSeconds), "s"),
        new("wallSeconds", "wall time", Kind.Resource, record => OrFailed(record, record.Result.Usage.WallSeconds), "s"),
        new("peakMemoryBytes", "memory", Kind.Resource, record => OrFailed(record, record.Result.Usage.PeakMemoryBytes), "bytes"),
        new("cost", "cost", Kind.Answer, record => record.Result.HasSolved ? record.Result.Cost : null, "nats"),
        new("logZ", "log Z", Kind.Answer, record => record.Result.HasSolved ? record.Result.LogZ : null),
        new("logZError", "signed log Z error", Kind.Answer, SignedLogZError, "nats")
        {
            Reference = record => record.Errors.Reference,
        },
        new("absLogZError", "log Z error", Kind.Loss, LogZError, "nats") { Reference = record => record.Errors.Reference },
        new("maxMarginalError", "marginal error", Kind.Loss, record => Error(record, record.Errors.MaxMarginal))
        {
            Reference = record => record.Errors.MarginalReference,
        },
        new("meanHellingerError", "Hellinger error", Kind.Loss, record => Error(record, record.Errors.MeanHellinger))
        {
            Reference = record => record.Errors.MarginalReference,
        },
        new("planValid", "valid plans", Kind.Share, record => ShareOfPlans(record, record.Result.Plan?.Valid)),
        new("planConverged", "converged throughout", Kind.Share, record => ShareOfPlans(record, record.Result.Plan?.Converged)),
        new("planCost", "plan cost", Kind.Loss, record => HasPlan(record) ? record.Result.Plan?.Cost ?? Failed : null, "nats"),
        new(
            "planCpuSeconds",
            "plan CPU time",
            Kind.Resource,
            record => HasPlan(record) ? record.Result.PlanCpuSeconds ?? Failed : null,
            "s"),
        new(
            "policyCost",
            "policy cost",
            Kind.Loss,
            record => HasRollouts(record) ? record.Result.PolicyCost?.Mean ?? Failed : null,
            "nats"),
        new("regret", "regret", Kind.Loss, Regret, "nats"),
    ];

    /// <summary>For an error: the label of the answer that a run is scored against.</summary>
    public Func<RunRecord, string?> Reference { get; private init; } = _ => null;

    /// <summary>Turns what is read into the unit.</summary>
    public double Factor { get; private init; } = 1;

    public string Title => Unit.Length == 0 ? Header : $"{Header} ({Unit})";

    /// <summary>Whether the digits that matter lie far behind the leading ones.</summary>
    public bool IsCost => Name is "cost" or "logZ" or "planCost" or "policyCost";

    /// <exception cref="InputException">There is no such measure.</exception>
    public static Measure Named(string name) =>
        All.FirstOrDefault(measure => measure.Name == name)
            ?? throw Spelling.Unknown("measure", name, All.Select(measure => measure.Name));

    /// <summary>Of the first solve. The answer that Z = 0 counts, unless it is known to be wrong.</summary>
    public static bool IsSolved(RunRecord record) =>
        record is { Result.SolveStatus: SolveStatus.Converged or SolveStatus.Infeasible, IsWrong: false };

    /// <summary>Whether the run's error is against its own answer, and so says nothing.</summary>
    public bool IsOwnReference(RunRecord record) => Reference(record) == record.Run.Solver && Read(record) == 0;

    /// <summary>The same measure in the unit that suits values up to this size.</summary>
    public Measure Scaled(double largest) => Unit switch
    {
        "bytes" => this with { Unit = "MB", Factor = 1.0 / (1 << 20) },
        "s" when largest < 1 => this with { Unit = "ms", Factor = 1000 },
        _ => this,
    };

    private static double OrFailed(RunRecord record, double value) => record.Result.HasSolved ? value : Failed;

    private static double? Error(RunRecord record, double? error) =>
        record.Errors.MarginalReference is null ? null : record is { Result.HasSolved: true, IsWrong: false } ? error : Failed;

    private static double? SignedLogZError(RunRecord record) =>
        record.Result.HasSolved && double.IsFinite(record.Errors.LogZ ?? 0) ? record.Errors.LogZ : null;

    private static double? LogZError(RunRecord record) => record.Errors.TrueLogZ is null && !record.IsWrong ? null
        : record.Result.HasSolved && record.Errors.LogZ is { } error ? Math.Abs(error)
        : Failed;

    private static double? Regret(RunRecord record) =>
        HasRollouts(record) && record.Errors.OptimumFor(record.Result) is not null ? record.Regret ?? Failed : null;

    private static bool HasPlan(RunRecord record) => record.Run.Steering.Plan && !record.IsHopeless;

    private static bool HasRollouts(RunRecord record) =>
        record.Run.Steering.Rollouts > 0 && !record.IsHopeless;

    private static double? ShareOfPlans(RunRecord record, bool? isSuccess) => !HasPlan(record) ? null : isSuccess == true ? 1 : 0;
}
