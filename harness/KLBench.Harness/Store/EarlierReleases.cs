namespace KLBench.Harness;

/// <summary>
/// What is special about records of versions 0.1.0 and 0.2.0: the fields that they lack, and the answers that may be wrong.
/// Only here does the harness name solvers and problems.
/// </summary>
internal static class EarlierReleases
{
    private const int ChunkStates = 16_384;

    /// <summary>Fills in the fields that 0.1.0 lacked, as far as the record tells. Doing so twice changes nothing.</summary>
    public static T Upgrade<T>(T record)
        where T : RunRecord
    {
        if (record.Machine.Version != "0.1.0")
        {
            return record;
        }

        RunResult result = record.Result;
        bool endedLater = result.Message?.StartsWith("During the ", StringComparison.Ordinal) == true;

        // Whether the first solve of such a run converged was not kept, so that is claimed only for an exact one.
        SolveStatus first = result.Exact ? SolveStatus.Converged : SolveStatus.NotConverged;
        Errors errors = record.Errors;
        string? marginalReference = errors.MarginalReference ?? (HasMarginalError(record) ? errors.Reference : null);
        return (T)(record with
        {
            Result = result with
            {
                FirstStatus = endedLater && result.LogZ is not null ? first : null,
                Caveat = CaveatOf(record),
                Diagnostics = record.Run.SolverName == "external" && result.Exact ? CoarsestDigits() : result.Diagnostics,
            },
            Errors = errors with { MarginalReference = marginalReference },
        });
    }

    /// <summary>A warning for each known fault that some of the records may show.</summary>
    public static IEnumerable<string> Warnings(IEnumerable<RunRecord> records) =>
        from record in records
        from fault in FaultsOf(record).OfType<string>()
        group record by (record.Machine.Version, Fault: fault) into runs
        select $"KLBench {runs.Key.Version} made {Figures.Count(runs.Count())} of these runs with {runs.Key.Fault}. "
            + "Run the experiment again; see CHANGELOG.md.";

    private static string?[] FaultsOf(RunRecord record) => record.Machine.Version switch
    {
        "0.1.0" => [FaultOfFirst(record), .. FaultsOfBoth(record)],
        "0.2.0" => FaultsOfBoth(record),
        _ => [],
    };

    private static string?[] FaultsOfBoth(RunRecord record)
    {
        const string Estimates = "estimates that may say converged, or have a small standard error, far from the truth";
        const string Average = "an exact average cost, whose policy and cost to go may not have settled";
        const string Rows = "a chain file, whose answer is wrong if a row sums to nearly but not exactly 1";
        const string Regrets = "discounted rollouts, whose cost and regret leave out the steps after the last";
        RunResult result = record.Result;
        string? horizon = result.Parameters.GetValueOrDefault("horizon");
        bool samples =
            record.Run.SolverName is "auto" or "smc" or "wmb" or "gibbs" or "path-integral" or "z-learning" or "search";
        bool hasEstimate = !result.Exact && (result.LogZ is not null || result.SolveStatus == SolveStatus.Converged);
        return
        [
            samples && hasEstimate ? Estimates : null,
            horizon == "average" && result.Exact ? Average : null,
            record.Run.Problem == "chain" ? Rows : null,
            horizon == "discounted" && result.PolicyCost is not null ? Regrets : null,
        ];
    }

    private static bool HasMarginalError(RunRecord record) => record.Errors.MaxMarginal is not null || !record.Result.IsAnswer;

    private static Dictionary<string, double> CoarsestDigits() =>
        new() { [Claim.LogZDigitName] = 1, [Claim.MarginalDigitName] = 1 };

    private static bool IsGrid(RunRecord record) =>
        record.Run is { SolverName: "exact", Problem: "double-slit" or "linear-quadratic" or "pendulum" };

    /// <summary>A caveat was stored as the message of a converged run, and was lost from any other.</summary>
    private static string? CaveatOf(RunRecord record) =>
        IsGrid(record) ? "This is the answer for a grid, which only approaches the diffusion's."
        : record.Result is { Exact: true, Status: SolveStatus.Converged } ? record.Result.Message
        : null;

    private static string? FaultOfFirst(RunRecord record)
    {
        const string Chunks = "'exact' on over 16,384 joint states, where an even number of agents gave wrong answers";
        const string Tails = "'exact' on a diffusion's grid, where far starts and little noise gave wrong answers";
        const string Answers = "'external', which took the first of several solutions in a file, and not the last";
        const string Times = "a chain file, which was misread if it has moves timed '0..'";
        const string Published = "errors against a published answer, which are wrong if its file has several solutions";
        return record.Run.SolverName switch
        {
            "exact" when IsGrid(record) => Tails,
            "exact" when record.Result.Diagnostics.GetValueOrDefault("states") > ChunkStates && MayHaveEvenAgents(record) =>
                Chunks,
            "external" => Answers,
            _ when record.Errors.Reference == Claim.Published => Published,
            _ when record.Run.Problem == "chain" => Times,
            _ => null,
        };
    }

    private static bool MayHaveEvenAgents(RunRecord record) => record.Run.Problem switch
    {
        "blocks-world" => false,
        "stag-hunt" => record.Result.Parameters.GetValueOrDefault("agents") is not [.., '1' or '3' or '5' or '7' or '9'],
        "chain" when record.Result.Readouts is [{ } byComponent, ..] => byComponent.Rows.Count % 2 == 0,
        _ => true,
    };
}
