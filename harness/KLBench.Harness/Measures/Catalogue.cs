using static KLBench.Harness.Measure;

namespace KLBench.Harness;

/// <summary>
/// Every column of a run, declared once, in the order of runs.csv. JSON, the terminal, compare, tables, figures and the web
/// page all derive from this list. To add a measure, add an entry to <see cref="Later"/>.
/// </summary>
internal static class Catalogue
{
    private const Outputs Everywhere = Outputs.Data | Outputs.Summary | Outputs.RunList;

    /// <summary>The columns of the first release, which keep their names and their order.</summary>
    public static IReadOnlyList<RunColumn> First { get; } =
    [
        new Fact("status", "status", run => Names.Of(run.Result.Status)),
        new Fact("exact", "exact", run => run.Result.Exact),
        new Measure("converged", "converged", run => run.HasConverged ? 1 : 0)
        {
            Aggregate = Aggregate.Share, Better = Better.Higher, Outputs = Outputs.Summary,
        },
        new Measure("solved", "solved", run => run.IsSolved ? 1 : 0)
        {
            Aggregate = Aggregate.Share, Better = Better.Higher, Outputs = Outputs.Summary,
        },
        new Measure("logZ", "log Z", run => run.Result.LogZ)
        {
            Digits = Digits.Decimals, Better = Better.Neither, Outputs = Outputs.Data | Outputs.RunList | Outputs.Compare,
        },
        new Measure("cost", "cost", run => run.Result.Cost)
        {
            Unit = Nats, Digits = Digits.Decimals, Better = Better.Neither, Outputs = Outputs.Data | Outputs.Summary,
        },
        new Measure("logZStandardError", "standard error of log Z", run => run.Result.LogZStandardError)
        {
            Unit = Nats, Better = Better.Neither, JsonPlace = ("standardErrors", "logZ"),
        },
        new Measure("logZError", "signed log Z error", run => run.Errors.LogZ)
        {
            Unit = Nats, Better = Better.Neither, Reference = run => run.Errors.Reference,
            Outputs = Outputs.Data | Outputs.RunList | Outputs.ErrorLine,
        },
        new Measure("absLogZError", "log Z error", run => run.Errors.LogZ is { } error ? Math.Abs(error) : null)
        {
            Unit = Nats, Applies = run => run.Errors.TrueLogZ is not null, Reference = run => run.Errors.Reference,
            Outputs = Outputs.Summary,
        },
        OfMarginals("maxMarginalError", "marginal error", run => run.Errors.MaxMarginal, Outputs.Summary),
        OfMarginals("meanHellingerError", "Hellinger error", run => run.Errors.MeanHellinger, Outputs.None),
        new Fact("reference", "reference", run => run.Errors.Reference),
        new Measure("iterations", "iterations", run => run.Result.Iterations)
        {
            Digits = Digits.Whole, Better = Better.Incomparable, Task = RunTask.Finishing, Outputs = Everywhere,
        },
        Spent("cpuSeconds", "CPU time", Seconds, run => run.Result.Usage.CpuSeconds) with { Outputs = Everywhere },
        Spent("wallSeconds", "wall time", Seconds, run => run.Result.Usage.WallSeconds),
        Spent("peakMemoryBytes", "memory", Bytes, run => run.Result.Usage.PeakMemoryBytes) with { Outputs = Everywhere },
        new Fact("idleMemoryBytes", "idle memory (bytes)", run => run.Result.Usage.IdleMemoryBytes),
        OfRecord("threads", record => record.Run.Limits.Threads),
        new Fact("control", "control", ControlOf) { Outputs = Outputs.Csv },
        OfPlans("planValid", "valid plans", "valid", run => run.Result.Plan?.Valid) with
        {
            Outputs = Outputs.Data | Outputs.Summary,
        },
        new Measure("planCost", "plan cost", run => run.Result.Plan?.Cost)
        {
            Unit = Nats, Digits = Digits.Decimals, Task = RunTask.Planning, JsonPlace = ("plan", "cost"),
            Outputs = Outputs.Data | Outputs.Summary | Outputs.Compare,
        },
        OfPlans("planConverged", "converged throughout", "converged", run => run.Result.Plan?.Converged),
        new Measure("planCpuSeconds", "plan CPU time", run => run.Result.PlanCpuSeconds)
        {
            Unit = Seconds, Task = RunTask.Planning, JsonPlace = ("plan", "cpuSeconds"),
        },
        new Fact("planStates", "plan", StatesOf) { Outputs = Outputs.Csv },
        new Measure("policyCost", "policy cost", run => run.Result.PolicyCost?.Mean)
        {
            Unit = Nats, Digits = Digits.Decimals, Task = RunTask.RollingOut, JsonPlace = ("policyCost", "mean"),
            Outputs = Outputs.Data | Outputs.Compare,
        },
        new Fact("policyCostStandardError", "standard error of the policy cost", run => run.Result.PolicyCost?.StandardError)
        {
            JsonPlace = ("policyCost", "standardError"),
        },
        new Fact("failedRollouts", "failed rollouts", run => run.Result.PolicyCost?.FailedRollouts)
        {
            JsonPlace = ("policyCost", "failedRollouts"),
        },
        new Measure("regret", "regret", run => run.Errors.RegretOf(run.Result))
        {
            Unit = Nats, Task = RunTask.RollingOut, Applies = run => run.Errors.OptimumFor(run.Result) is not null,
            Outputs = Outputs.Data | Outputs.Summary,
        },
        OfRecord("machine", record => record.Machine.Name),
        OfRecord("key", record => record.Key),
        new Fact("message", "message", run => run.Result.Message),
    ];

    /// <summary>Columns added since. They come last, and give way to a plugin's parameter or field of the same name.</summary>
    public static IReadOnlyList<RunColumn> Later { get; } =
    [
        new Fact("solveStatus", "first solve", run => Names.Of(run.Result.SolveStatus)),
        new Fact("conflict", "conflict", run => run.Errors.Conflict),
        new Fact("wrong", "wrong", run => run.IsWrong),
        new Fact("marginalReference", "reference for the marginals", run => run.Errors.MarginalReference),
        new Fact("referenceCaveat", "the reference's caveat", run => run.Errors.ReferenceCaveat),
        new Fact("referenceStandardError", "the reference's standard error", run => run.Errors.ReferenceStandardError),
        Bound("logZLower", "lower bound on log Z", result => result.LogZLower),
        Bound("logZUpper", "upper bound on log Z", result => result.LogZUpper),
        new Measure("logZErrorAtLeast", "log Z error at least", LogZErrors.BeyondBounds)
        {
            Unit = Nats, Better = Better.Incomparable, Outputs = Outputs.Data | Outputs.Summary,
            Applies = run => (run.Errors.KnownLower ?? run.Errors.KnownUpper) is not null,
        },
        new Measure("logZGap", "gap between bounds", run => Named("logZUpper").Value(run) - Named("logZLower").Value(run))
        {
            Unit = Nats, Outputs = Outputs.Data,
        },
        new Measure("planExcess", "plan's excess", run => run.Errors.ExcessOf(run.Result))
        {
            Unit = Nats, Task = RunTask.Planning, Applies = run => run.Errors.CheapestPlanCost is not null,
            JsonPlace = ("plan", "excess"), Outputs = Outputs.Data | Outputs.Summary,
        },
        new Fact("starved", "starved of CPU", run => run.Result.IsStarved),
        new Fact("warnings", "warnings", run => string.Join(' ', run.Result.Warnings) is { Length: > 0 } all ? all : null)
        {
            Outputs = Outputs.Csv,
        },
    ];

    public static IEnumerable<Measure> Measures => First.Concat(Later).OfType<Measure>();

    public static IEnumerable<Measure> In(Outputs output) => Measures.Where(measure => measure.Outputs.HasFlag(output));

    /// <summary>
    /// The measures that sum up some runs: those that any of them has, without a bound on an error that is itself known, and
    /// without "solved" where it only repeats "converged".
    /// </summary>
    public static IEnumerable<Measure> Usual(IReadOnlyList<RunRecord> records)
    {
        bool lacksTruth = records.Any(record => record.Errors is not { TrueLogZ: not null, ReferenceCaveat: null }
            && (record.Errors.KnownLower ?? record.Errors.KnownUpper) is not null);
        return In(Outputs.Summary)
            .Where(measure => lacksTruth || measure.Name != "logZErrorAtLeast")
            .Where(measure => measure.Name != "solved" || records.Any(record => record.IsSolved != record.HasConverged))
            .Where(measure => records.Any(record => measure.Read(record) is not null));
    }

    /// <summary>A measure by its name, or the error at a time, as in <c>absLogZError@20s</c>.</summary>
    /// <exception cref="InputException">There is no such measure.</exception>
    public static Measure Named(string name)
    {
        if (name.Split('@', 2) is ["absLogZError", string time])
        {
            return LogZErrors.After(time) with { Name = name };
        }

        return Measures.FirstOrDefault(measure => measure.Name == name)
            ?? throw Spelling.Unknown("measure", name, Measures.Select(measure => measure.Name));
    }

    private static Measure Spent(string name, string header, string unit, Func<ScoredRun, double?> value) =>
        new(name, header, value) { Unit = unit, Task = RunTask.Finishing };

    /// <summary>A solver may leave the marginals out, but one that failed has failed at them too.</summary>
    private static Measure OfMarginals(string name, string header, Func<ScoredRun, double?> value, Outputs more) =>
        new(name, header, value)
        {
            Applies = run => run.Errors.MarginalReference is not null && (!run.Result.HasSolved || run.IsWrong),
            Reference = run => run.Errors.MarginalReference,
            Outputs = Outputs.Data | Outputs.ErrorLine | more,
        };

    private static Measure OfPlans(string name, string header, string field, Func<ScoredRun, bool?> isSuccess) =>
        new(name, header, run => isSuccess(run) is { } success ? (success ? 1 : 0) : null)
        {
            Aggregate = Aggregate.Share,
            Better = Better.Higher,
            Task = RunTask.Planning,
            JsonPlace = ("plan", field),
        };

    /// <summary>An exact answer that was computed in full is its own bound.</summary>
    private static Measure Bound(string name, string header, Func<RunResult, double?> stated) =>
        new(name, header, run => stated(run.Result) ?? (run.Result.IsExactInFull ? run.Result.LogZ : null))
        {
            Digits = Digits.Decimals,
            Better = Better.Neither,
            Outputs = Outputs.Data | Outputs.Compare,
        };

    private static Fact OfRecord(string name, Func<RunRecord, object> value) =>
        new(name, name, run => run is RunRecord record ? value(record) : null) { Outputs = Outputs.Csv };

    private static string List(double[] values) => string.Join(',', values.Select(Figures.Long));

    private static string? ControlOf(ScoredRun run) =>
        run.Result.Readouts.FirstOrDefault(figure => figure.Name == "control") is { } control ? List(control.Rows[0]) : null;

    private static string? StatesOf(ScoredRun run) =>
        run.Result.Plan is { } plan ? string.Join(' ', plan.States.Select(List)) : null;
}
