namespace KLBench.Harness;

/// <summary>Stops a malformed solution from becoming a published number.</summary>
internal static class SolutionCheck
{
    /// <exception cref="InvalidDataException">The solution breaks the contract.</exception>
    public static void Verify(Solution solution, FactorGraph? graph)
    {
        Require(Enum.IsDefined(solution.Status), "a status that does not exist");
        Require(solution.LogZ is null || double.IsFinite(solution.LogZ.Value), "a log Z that is not finite");
        Require(double.IsFinite(solution.LogZStandardError ?? 0), "a standard error that is not finite");
        Require(solution.Diagnostics.Values.All(double.IsFinite), "a diagnostic that is not finite");
        if (solution is FactorGraphSolution answer && graph is not null)
        {
            VerifyRows(answer.Marginals, graph.Sizes, "marginals");
            VerifyRows(
                answer.FactorMarginals, graph.Factors.Select(factor => factor.Table.LogWeights.Length), "factor marginals");
        }

        foreach (double[][] slice in (solution as ChainSolution)?.Marginals ?? [])
        {
            VerifyRows(slice, slice.Select(marginal => marginal.Length), "marginals");
        }
    }

    public static void Verify(DiffusionSolution solution, Diffusion diffusion)
    {
        Verify(solution, graph: null);
        Require(
            solution.Control is not { } control || (control.Length == diffusion.Controls && control.All(double.IsFinite)),
            "a malformed control");
    }

    private static void VerifyRows(IReadOnlyList<double[]>? rows, IEnumerable<int> lengths, string name)
    {
        if (rows is not null)
        {
            Require(rows.Select(row => row.Length).SequenceEqual(lengths), $"{name} whose sizes do not fit the model");
            Require(rows.All(row => Array.TrueForAll(row, IsProbability)), $"{name} that are negative or not finite");
        }
    }

    private static bool IsProbability(double value) => value >= 0 && double.IsFinite(value);

    private static void Require(bool holds, string fault)
    {
        if (!holds)
        {
            throw new InvalidDataException($"The solver returned {fault}.");
        }
    }
}
