using System.Text.Json.Serialization;

namespace KLBench.Harness;

/// <summary>All that is kept of one run. It holds no absolute path and no user name.</summary>
internal record RunRecord
{
    public const int CurrentFormat = 1;

    public required int Format { get; init; }

    /// <summary>A hash of all that decides the result.</summary>
    public required string Key { get; init; }

    public required RunIdentity Run { get; init; }

    public required Machine Machine { get; init; }

    public required DateTimeOffset Finished { get; init; }

    public required RunResult Result { get; init; }

    public required Errors Errors { get; init; }

    /// <summary>Identifies the truth that the errors were measured against.</summary>
    public string? ScoredAgainst { get; init; }

    /// <summary>The policy cost less the optimum.</summary>
    public double? Regret => Errors.RegretOf(Result);

    /// <summary>Whether it answered that Z = 0 where it is not, or the other way round.</summary>
    [JsonIgnore]
    public bool IsWrong => Errors.ShowWrong(Result);

    /// <summary>Whether Z = 0, as far as is known, so that no plan can be valid.</summary>
    [JsonIgnore]
    public bool IsHopeless => (Errors.TrueLogZ ?? Result.StatedLogZ) is double.NegativeInfinity;

    /// <summary>How the run ended, as tables count it.</summary>
    [JsonIgnore]
    public string Outcome =>
        IsWrong ? "wrong" : Names.Of(Result.Status) + (Result.Status == Result.SolveStatus ? "" : " after the solve");
}

/// <summary>A record with its trace and pictures, which are most of its size and which tables do without.</summary>
internal sealed record TracedRecord : RunRecord
{
    [JsonPropertyOrder(1)]
    public required IReadOnlyList<TimedPoint> Trace { get; init; }

    [JsonPropertyOrder(2)]
    public IReadOnlyList<Picture>? Pictures { get; init; }
}

/// <summary>What was run, as results show it.</summary>
internal sealed record RunIdentity
{
    public required string Problem { get; init; }

    public required string Instance { get; init; }

    /// <summary>The problem's parameters that were given, which make the cell of the matrix.</summary>
    public required IReadOnlyDictionary<string, string> Cell { get; init; }

    public required int Seed { get; init; }

    public required int Repeat { get; init; }

    /// <summary>The solver's label.</summary>
    public required string Solver { get; init; }

    public required string SolverName { get; init; }

    /// <summary>Every setting, defaults included.</summary>
    public required IReadOnlyDictionary<string, string> SolverSettings { get; init; }

    public required Limits Limits { get; init; }

    public required Steering Steering { get; init; }

    /// <summary>A hash of the solver's plugin, and of any files that its settings name.</summary>
    public required string SolverHash { get; init; }

    /// <summary>A hash of the problem's plugin and its files, or of the model file and its evidence.</summary>
    public required string ModelHash { get; init; }

    public string CellName() => string.Join(' ', Cell.Select(pair => $"{pair.Key}={pair.Value}").Prepend(Problem));
}
