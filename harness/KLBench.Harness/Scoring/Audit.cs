namespace KLBench.Harness;

/// <summary>
/// Checks stored records against each other, with no experiment file and no marginals at hand. It finds the conflicts,
/// and the answers at Z = 0, in records that were never scored together or that an earlier version scored.
/// </summary>
internal static class Audit
{
    public static RunRecord[] Apply(IReadOnlyList<RunRecord> records)
    {
        var truths = records.GroupBy(InstanceOf).ToDictionary(runs => runs.Key, runs => TruthOf([.. runs]));
        return [.. records.Select(record => Amend(record, truths[InstanceOf(record)]))];
    }

    private static (string, string) InstanceOf(RunRecord record) => (record.Run.Instance, record.Run.ModelHash);

    private static RunRecord Amend(RunRecord record, Truth truth)
    {
        bool isOverlooked = truth.OfLogZ?.LogZ is double.NegativeInfinity || record.Result.SolveStatus == SolveStatus.Infeasible;
        bool needsScore = isOverlooked && truth.OfLogZ is not null && record.Errors.LogZ is null;
        if (truth.Conflict is not null || needsScore)
        {
            return record with { Errors = Errors.Measure(record.Result, truth) };
        }

        bool hasBounds = (record.Errors.KnownLower ?? record.Errors.KnownUpper) is not null;
        return hasBounds
            ? record
            : record with { Errors = record.Errors with { KnownLower = truth.Lower, KnownUpper = truth.Upper } };
    }

    private static Truth TruthOf(RunRecord[] runs)
    {
        if (runs.Select(run => run.Errors.Conflict).FirstOrDefault(conflict => conflict is not null) is { } known)
        {
            return new Truth(null, null, known);
        }

        // The digits of a published answer are not stored, so it gets the most room that any file does.
        Claim? published =
            runs.Select(run => run.Errors).FirstOrDefault(errors => errors.Reference == Claim.Published) is { } errors
            ? new Claim(Claim.Published, errors.TrueLogZ, null)
            {
                LogZDigit = 1,
                MarginalDigit = 1,
                Caveat = errors.ReferenceCaveat,
            }
            : null;
        Claim?[] claims = [.. runs.Select(run => Claim.Of(run.Run.Solver, run.Result)), published];
        var truth = Truth.From(claims);
        string? inMarginals = runs.Select(run => MarginalConflict(run, claims)).FirstOrDefault(conflict => conflict is not null);
        return truth.Conflict is null && inMarginals is not null ? new Truth(null, null, inMarginals) : truth;
    }

    /// <summary>An exact run that was charged an error in its marginals.</summary>
    private static string? MarginalConflict(RunRecord run, Claim?[] claims)
    {
        Claim? own = run.Result.HasExactAnswer ? Claim.Of(run.Run.Solver, run.Result) : null;
        Claim? reference = Array.Find(claims, claim => claim is not null && claim.Source == run.Errors.MarginalReference);
        return own is { Caveat: null } && reference is { Caveat: null } && run.Errors.MaxMarginal is { } gap
            && gap > Math.Max(own.MarginalRounding(), reference.MarginalRounding())
            ? Conflicts.DescribeMarginals(reference.Source, own.Source, gap)
            : null;
    }
}
