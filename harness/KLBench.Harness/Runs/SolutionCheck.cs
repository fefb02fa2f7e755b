namespace KLBench.Harness;

/// <summary>Stops a malformed solution from becoming a published number.</summary>
/// <remarks>Each <c>Verify</c> throws an <see cref="InvalidDataException"/> if the solution breaks the contract.</remarks>
internal static class SolutionCheck
{
    // Marginals that were written to a file are rounded, but not by this much.
    private const double SumTolerance = 0.01;

    public static void Verify(FactorGraphSolution solution, FactorGraph graph)
    {
        VerifyFigures(solution);
        int[] entryCounts = [.. graph.Factors.Select(factor => factor.Table.LogWeights.Length)];
        VerifyDistributions(solution, solution.Marginals, graph.Sizes, "marginals");
        VerifyDistributions(solution, solution.FactorMarginals, entryCounts, "factor marginals");
        VerifyRows(solution.MarginalStandardErrors, graph.Sizes, "standard errors");
        VerifyRows(solution.FactorMarginalStandardErrors, entryCounts, "standard errors");
        Require(solution.MostProbable is not { } best || IsAssignment(best, graph), "a malformed most probable assignment");
        Require((solution.Samples ?? []).All(sample => IsAssignment(sample, graph)), "a malformed sample");
    }

    public static void Verify(ChainSolution solution, Chain chain)
    {
        VerifyFigures(solution);
        int[] sizes = [.. chain.Agents.SelectMany(agent => agent.Sizes)];
        Require(
            solution.Marginals is null || solution.Marginals.Count == chain.Horizon + 1, "marginals for other times than 0 to T");
        foreach (double[][]? slice in solution.Marginals ?? [])
        {
            VerifyDistributions(solution, slice ?? [], sizes, "marginals");
        }

        bool IsState(int[]? state) => state?.Length == sizes.Length;
        bool IsLongEnough(int count) => chain is Control.Unrolled ? count > 0 : count == chain.Horizon + 1;
        Require(
            solution.MostProbable is not { } states || (IsLongEnough(states.Count) && states.All(IsState)),
            "a malformed cheapest trajectory");
        if (solution.Policy is { } policy && chain.Horizon > 0)
        {
            int[] start = [.. chain.Start];
            var moves = new MoveList();
            moves.Load(chain.Agents[0], 0, start.AsSpan(chain.CoordinatesOf(0)));
            double[] first = policy.MoveProbabilities(0, 0, start);
            VerifyRows([first], [moves.Count], "probabilities of moves");

            // All are zero if the solver finds the start hopeless.
            Require(first.Sum() == 0 || SumsToOne(first), "probabilities of moves that do not sum to 1");
        }
    }

    public static void Verify(DiffusionSolution solution, Diffusion diffusion)
    {
        VerifyFigures(solution);
        Require(
            solution.Control is not { } control || (control.Length == diffusion.Controls && control.All(double.IsFinite)),
            "a malformed control");
    }

    /// <summary>
    /// An estimate outside its own run's bounds is certain to be further from the truth than the nearer bound, which takes its
    /// place. An exact answer out there, or bounds that cross, are left to show as a conflict.
    /// </summary>
    public static RunResult HoldWithinBounds(RunResult result)
    {
        const double StandardErrors = 3;
        (double lower, double upper) = (result.LogZLower ?? double.MinValue, result.LogZUpper ?? double.MaxValue);
        if (result.LogZ is not { } stated || Claim.Of("", result) is not { LogZ: null } bounds || lower > upper)
        {
            return result;
        }

        double held = Math.Clamp(stated, lower, upper);
        double excess = Math.Abs(stated - held);
        if (excess <= bounds.LogZRounding())
        {
            return result with { LogZ = held };
        }

        string warning = $"the solver's log Z of {Figures.Long(stated)} lies outside its own bounds, so the nearer one is given.";
        return result with
        {
            LogZ = held,
            LogZStandardError = excess <= StandardErrors * result.LogZStandardError ? result.LogZStandardError : null,
            Warnings = [.. result.Warnings, warning],
        };
    }

    private static void VerifyFigures(Solution solution)
    {
        Require(Enum.IsDefined(solution.Status), "a status that does not exist");
        Require(double.IsFinite(solution.LogZ ?? 0), "a log Z that is not finite");
        Require(solution is not { Status: SolveStatus.Infeasible, LogZ: not null }, "both a log Z and the answer that Z = 0");
        Require(double.IsFinite(solution.LogZLower ?? 0) && double.IsFinite(solution.LogZUpper ?? 0), "an infinite bound");
        Require(double.IsFinite(solution.LogZStandardError ?? 0), "a standard error that is not finite");
        Require(solution.Diagnostics.Values.All(double.IsFinite), "a diagnostic that is not finite");
    }

    private static void VerifyDistributions(
        Solution solution, IReadOnlyList<double[]>? rows, IEnumerable<int> lengths, string name)
    {
        VerifyRows(rows, lengths, name);
        Require(solution.Status == SolveStatus.Infeasible || (rows ?? []).All(SumsToOne), $"{name} that do not sum to 1");
    }

    private static void VerifyRows(IReadOnlyList<double[]?>? rows, IEnumerable<int> lengths, string name)
    {
        if (rows is not null)
        {
            Require(rows.Select(row => row?.Length ?? -1).SequenceEqual(lengths), $"{name} whose sizes do not fit the model");
            Require(rows.All(row => Array.TrueForAll(row ?? [], IsWeight)), $"{name} that are negative or not finite");
        }
    }

    private static bool IsWeight(double value) => value >= 0 && double.IsFinite(value);

    private static bool SumsToOne(double[] row) => Math.Abs(row.Sum() - 1) < SumTolerance;

    private static bool IsAssignment(int[]? states, FactorGraph graph) =>
        states?.Length == graph.Sizes.Count
        && states.Zip(graph.Sizes).All(variable => variable.First >= 0 && variable.First < variable.Second)
        && graph.Evidence.All(clamp => states[clamp.Key] == clamp.Value);

    private static void Require(bool holds, string fault)
    {
        if (!holds)
        {
            throw new InvalidDataException($"The solver returned {fault}.");
        }
    }
}
