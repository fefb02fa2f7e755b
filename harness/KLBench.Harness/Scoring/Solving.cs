namespace KLBench.Harness;

/// <summary>How far a run is known to have solved its instance.</summary>
internal enum Solved
{
    No,

    /// <summary>It converged and nothing shows it wrong, but the truth is not known well enough to show it right.</summary>
    Presumably,

    Certainly,
}

/// <summary>What "solved" means in every verdict, table and figure: an answer within the limits, near the true log Z.</summary>
internal static class Solving
{
    /// <summary>In nats.</summary>
    public const double UsualTolerance = 0.1;

    public static Solved Judge(ScoredRun run)
    {
        (RunResult result, Errors errors) = (run.Result, run.Errors);
        if (!result.HasSolved || run.IsWrong)
        {
            return Solved.No;
        }

        if (errors is { TrueLogZ: not null, ReferenceCaveat: null })
        {
            return IsWithin(errors.LogZ, run.Tolerance) ? Solved.Certainly : Solved.No;
        }

        double? logZ = result.StatedLogZ;
        if (IsWithin(logZ - errors.KnownLower, run.Tolerance) && IsWithin(logZ - errors.KnownUpper, run.Tolerance))
        {
            return Solved.Certainly;
        }

        bool isRefuted = LogZErrors.BeyondBounds(run) > run.Tolerance || DiffersFromStandIn(run);
        bool isMereBound = result is { Exact: false, LogZStandardError: null, LogZ: { } own }
            && (own == result.LogZLower || own == result.LogZUpper);
        return run.HasConverged && !isRefuted && !isMereBound ? Solved.Presumably : Solved.No;
    }

    /// <summary>For a legend or a caption about these runs.</summary>
    public static string Explain(IReadOnlyCollection<RunRecord> records)
    {
        int unsure = records.Where(run => Judge(run) == Solved.Presumably).DistinctBy(run => run.Run.Instance).Count();
        double tolerance = records.FirstOrDefault()?.Tolerance ?? UsualTolerance;
        string rule = $"Solved means within {Figures.Long(tolerance)} nat of the true log Z.";
        return unsure == 0
            ? rule
            : $"{rule} On {Figures.Count(unsure, "instance")} that is not known, "
                + "and a run counts if it converged and nothing shows it further off.";
    }

    /// <summary>A grid or a chosen estimate stands in, unless a bound disproves it. An estimate in a file does not.</summary>
    private static bool DiffersFromStandIn(ScoredRun run)
    {
        const double StandardErrors = 3;
        Errors errors = run.Errors;
        double allowed = run.Tolerance + (StandardErrors * errors.ReferenceStandardError ?? 0);
        bool isDisproved = errors.KnownLower - errors.TrueLogZ > allowed || errors.TrueLogZ - errors.KnownUpper > allowed;
        bool hasStandIn = errors is { TrueLogZ: not null, Reference: not Claim.Published } && !isDisproved;

        // A stand-in that cannot say how wrong it is does not disprove an estimate that can.
        bool isOutranked = errors.ReferenceStandardError is null && run.Result.LogZStandardError is not null;
        return hasStandIn && !isOutranked && !IsWithin(errors.LogZ, allowed);
    }

    private static bool IsWithin(double? error, double tolerance) => error >= -tolerance && error <= tolerance;
}
