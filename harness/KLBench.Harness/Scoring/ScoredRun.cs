namespace KLBench.Harness;

/// <summary>A result with its errors: what every measure is read from, whether it was stored or just solved.</summary>
internal abstract record ScoredRun
{
    public required RunResult Result { get; init; }

    public required Errors Errors { get; init; }

    /// <summary>The trace, read when it is first needed. Null if it was not kept.</summary>
    public Lazy<IReadOnlyList<TimedPoint>?>? Course { get; init; }

    /// <summary>The error in log Z within which it counts as solved. It is a report's choice, and is not stored.</summary>
    public double Tolerance { get; init; } = Solving.UsualTolerance;

    /// <summary>The solver's label.</summary>
    public abstract string Solver { get; }

    public abstract Steering Steering { get; }

    /// <summary>Whether it answered that Z = 0 where it is not, or the other way round.</summary>
    public bool IsWrong => Errors.ShowWrong(Result);

    /// <summary>Of the first solve. The answer that Z = 0 counts, unless it is known to be wrong.</summary>
    public bool HasConverged => Result.SolveStatus is SolveStatus.Converged or SolveStatus.Infeasible && !IsWrong;

    public bool IsSolved => Solving.Judge(this) != Solved.No;

    /// <summary>Whether Z = 0, as far as is known, so that no plan can be valid.</summary>
    public bool IsHopeless => (Errors.TrueLogZ ?? Result.StatedLogZ) is double.NegativeInfinity;

    /// <summary>How the run ended, as tables count it.</summary>
    public string Outcome => Result.IsStarved ? $"{Ending} while starved" : Ending;

    private string Ending => (IsWrong, Result.HasSolved) switch
    {
        (true, true) => "wrong",
        (true, false) => $"{Names.Of(Result.Status)} and wrong",
        _ => Names.Of(Result.Status) + (Result.Status == Result.SolveStatus ? "" : " after the solve"),
    };
}

/// <summary>The run of one <c>solve</c> command.</summary>
internal sealed record SingleRun(RunSpec Spec) : ScoredRun
{
    public override string Solver => Spec.Solver;

    public override Steering Steering => Spec.Steering;
}
