using System.Text.Json.Serialization;
using KLBench.Control;

namespace KLBench.Harness;

/// <summary>What one run gave, and what it cost.</summary>
internal sealed record RunResult
{
    /// <summary>How the whole run ended, with any plan and rollouts.</summary>
    public required SolveStatus Status { get; init; }

    /// <summary>How the first solve ended, once the run has gone on from it with an answer.</summary>
    public SolveStatus? FirstStatus { get; init; }

    /// <summary>How the first solve ended.</summary>
    [JsonIgnore]
    public SolveStatus SolveStatus => FirstStatus ?? Status;

    /// <summary>The problem's name, which the spec may have given only as a file.</summary>
    public string? Problem { get; init; }

    /// <summary>The views in which the instance can be solved. They are not stored.</summary>
    public Views? Views { get; init; }

    public string? Message { get; init; }

    public bool Exact { get; init; }

    public double? LogZ { get; init; }

    /// <summary>−log Z as the solver estimates it.</summary>
    [JsonIgnore]
    public double? Cost => 0 - LogZ;

    /// <summary>log Z, with minus infinity for the answer that Z = 0.</summary>
    [JsonIgnore]
    public double? StatedLogZ => SolveStatus == SolveStatus.Infeasible ? double.NegativeInfinity : LogZ;

    /// <summary>An exact answer that came too late, or that took too much memory, is still exact.</summary>
    [JsonIgnore]
    public bool HasExactAnswer =>
        Exact && SolveStatus is not (SolveStatus.NotConverged or SolveStatus.Crashed or SolveStatus.Unsupported);

    /// <summary>Whether the answer is exact for the problem itself, and was not rounded in a file on its way.</summary>
    [JsonIgnore]
    public bool IsExactInFull => HasExactAnswer && Caveat is null && !Diagnostics.ContainsKey(Claim.LogZDigitName);

    /// <summary>For a chain that only approximates its problem: the sentence that says so.</summary>
    public string? Caveat { get; init; }

    /// <summary>The tightest certain bounds that the solver stated, in its answer or its trace.</summary>
    public double? LogZLower { get; init; }

    public double? LogZUpper { get; init; }

    public int Iterations { get; init; }

    public Usage Usage { get; init; } = new(0, 0, 0, 0);

    /// <summary>Whether it ran short of time while a busy machine kept the CPU from it.</summary>
    public bool IsStarved { get; init; }

    /// <summary>The default memory limit, where that was a share for one of several jobs.</summary>
    public long? MemoryShareBytes { get; init; }

    public IReadOnlyDictionary<string, string> Parameters { get; init; } = new Dictionary<string, string>();

    public IReadOnlyDictionary<string, double> Diagnostics { get; init; } = new Dictionary<string, double>();

    public IReadOnlyList<Figure> Readouts { get; init; } = [];

    public double? LogZStandardError { get; init; }

    /// <summary>A sampler's standard errors for the readouts, or for the marginals.</summary>
    public IReadOnlyList<Figure> StandardErrors { get; init; } = [];

    public Plan? Plan { get; init; }

    /// <summary>The CPU time of all solves along the plan, the first included.</summary>
    public double? PlanCpuSeconds { get; init; }

    /// <summary>The plan, drawn as text.</summary>
    public string? PlanText { get; init; }

    public IReadOnlyList<Picture>? Pictures { get; init; }

    public PolicyCost? PolicyCost { get; init; }

    public bool IsControl { get; init; }

    /// <summary>Each variable's marginal. For a control problem, in either view: each coordinate's, at times 1…T.</summary>
    public IReadOnlyList<double[]>? Marginals { get; init; }

    /// <summary>In place of very many marginals: a file of them, which lasts until the worker's next run.</summary>
    public string? MarginalsPath { get; init; }

    /// <summary>The places in <see cref="Marginals"/> that evidence fixes.</summary>
    public IReadOnlyList<int> Observed { get; init; } = [];

    /// <summary>The names of a model's variables and states, if it has any. They are not stored.</summary>
    public IReadOnlyList<NamedVariable>? Variables { get; init; }

    /// <summary>The state of each observed variable of a model file. It is not stored.</summary>
    public IReadOnlyDictionary<int, int>? Evidence { get; init; }

    public int[]? MostProbable { get; init; }

    public IReadOnlyList<int[]>? Samples { get; init; }

    public Claim? Published { get; init; }

    public IReadOnlyList<string> Warnings { get; init; } = [];

    public IReadOnlyList<TimedPoint> Trace { get; init; } = [];

    /// <summary>For a failed run: the beginning and the end of what the worker wrote.</summary>
    public string? Log { get; init; }

    [JsonIgnore]
    public bool IsAnswer => IsAnswered(Status);

    /// <summary>Whether the first solve gave an answer, whatever came of the plan and the rollouts.</summary>
    [JsonIgnore]
    public bool HasSolved => IsAnswered(SolveStatus);

    /// <summary>Whether the first solve gave an answer, or was stopped by a limit and keeps whatever it had by then.</summary>
    [JsonIgnore]
    public bool CountsAsEstimate => HasSolved || SolveStatus is SolveStatus.Timeout or SolveStatus.OutOfMemory;

    public RunResult WithoutAnswer() => this with { LogZ = null, LogZLower = null, LogZUpper = null };

    public RunResult WithoutLargeParts() =>
        this with
        {
            Marginals = null,
            Published = null,
            Samples = null,
            Variables = null,
            Evidence = null,
            StandardErrors = IsControl ? StandardErrors : [],
        };

    /// <summary>The worker sends the large parts once, and leaves them out of later word on its progress.</summary>
    public RunResult WithLargePartsOf(RunResult earlier) => this with
    {
        Marginals = Marginals ?? earlier.Marginals,
        MarginalsPath = MarginalsPath ?? earlier.MarginalsPath,
        Published = Published ?? earlier.Published,
        Variables = Variables ?? earlier.Variables,
        StandardErrors = StandardErrors.Count > 0 ? StandardErrors : earlier.StandardErrors,
        Evidence = Evidence ?? earlier.Evidence,
    };

    public static bool IsAnswered(SolveStatus status) =>
        status is SolveStatus.Converged or SolveStatus.NotConverged or SolveStatus.Infeasible;
}

/// <summary>A named vector, which is one row, or matrix.</summary>
internal sealed record Figure(string Name, IReadOnlyList<double[]> Rows, bool IsMatrix)
{
    /// <summary>What the values are. This and the names are for the terminal, and are not stored.</summary>
    public string? Caption { get; init; }

    public IReadOnlyList<string>? RowNames { get; init; }

    /// <summary>One list for all rows, or one for each.</summary>
    public IReadOnlyList<string[]>? ColumnNames { get; init; }

    public static Figure From(Readout readout) => new(readout.Name, readout.Rows, readout.IsMatrix)
    {
        Caption = readout.Caption,
        RowNames = readout.RowNames,
        ColumnNames = readout.ColumnNames,
    };
}

/// <summary>
/// The resources that the solver's own set-up and solve used, and the memory of the worker before it had an instance.
/// </summary>
internal sealed record Usage(double CpuSeconds, double WallSeconds, long PeakMemoryBytes, long IdleMemoryBytes);
