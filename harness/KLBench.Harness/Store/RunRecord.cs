namespace KLBench.Harness;

/// <summary>All that is kept of one run. It holds no absolute path and no user name.</summary>
internal record RunRecord : ScoredRun
{
    /// <summary>A hash of all that decides the result.</summary>
    public required string Key { get; init; }

    public required RunIdentity Run { get; init; }

    public required Machine Machine { get; init; }

    public required DateTimeOffset Finished { get; init; }

    /// <summary>Whether marginals were stored beside it. Records of the first release do not say.</summary>
    public bool HasMarginals { get; init; }

    /// <summary>Identifies the truth that the errors were measured against.</summary>
    public string? ScoredAgainst { get; init; }

    public override string Solver => Run.Solver;

    public override Steering Steering => Run.Steering;
}

/// <summary>A record with its trace and pictures, which are most of its size and which tables do without.</summary>
internal sealed record TracedRecord : RunRecord
{
    public required IReadOnlyList<TimedPoint> Trace { get; init; }

    public IReadOnlyList<Picture>? Pictures { get; init; }

    /// <summary>Whether the trace was cut down to its estimates, as in a published folder.</summary>
    public bool HasEstimatesOnly { get; init; }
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
