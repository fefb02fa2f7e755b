using static System.FormattableString;

namespace KLBench.Testing;

/// <summary>Finds faults in a graph solver's most probable assignment and in its samples. Null means none.</summary>
internal sealed class AssignmentFaults(ISolver solver)
{
    private const double Tolerance = 1e-6;

    // By Chernoff's bound, n·KL(frequency ‖ p) passes this with probability below 2e^−30. There are under 1,000 counts.
    private const double LargestSurprise = 30;

    public string? FindInMostProbable(Trial trial, Reading reading)
    {
        if (trial is not GraphTrial model || reading.Solution is not FactorGraphSolution { MostProbable: { } states } solution)
        {
            return null;
        }

        if (FindInvalid(model.Graph, states) is { } fault)
        {
            return $"The most probable assignment {Show(states)} {fault}.";
        }

        bool claimsLargest = IsExact(solution)
            || (solution.Status == SolveStatus.Converged && trial.IsTree && solver.IsExactOnTrees);
        double logWeight = model.Graph.LogWeightOf(states);
        double largest = trial.Truth.LargestLogWeight;
        return claimsLargest && logWeight < largest - Tolerance
            ? $"The most probable assignment {Show(states)} "
                + Invariant($"has log weight {logWeight:g10}, and the largest is {largest:g10}.")
            : null;
    }

    public static string? FindInSamples(Trial trial, Reading reading)
    {
        if (trial is not GraphTrial model || reading.Solution is not FactorGraphSolution { Samples: { } samples })
        {
            return null;
        }

        foreach (int[] sample in samples)
        {
            if (FindInvalid(model.Graph, sample) is { } fault)
            {
                return $"The sample {Show(sample)} {fault}.";
            }

            if (double.IsNegativeInfinity(model.Graph.LogWeightOf(sample)))
            {
                return $"The sample {Show(sample)} has weight zero.";
            }
        }

        return null;
    }

    /// <summary>Compares the frequencies of single and joint states in valid samples with the truth.</summary>
    public static string? FindInFrequencies(GraphTrial trial, IReadOnlyList<int[]> samples)
    {
        foreach ((int variable, double[] marginal) in trial.Marginals.Index())
        {
            foreach ((int state, double probability) in marginal.Index())
            {
                int count = samples.Count(sample => sample[variable] == state);
                if (FindUnlikely(count, samples.Count, probability) is { } fault)
                {
                    return Invariant($"State {state} of variable {variable} {fault}.");
                }
            }
        }

        foreach (IGrouping<string, int[]> same in samples.GroupBy(Show))
        {
            double probability = Math.Exp(trial.Graph.LogWeightOf(same.First()) - trial.Truth.LogZ.GetValueOrDefault());
            if (FindUnlikely(same.Count(), samples.Count, probability) is { } fault)
            {
                return $"The joint state {same.Key} {fault}.";
            }
        }

        return null;
    }

    public bool IsExact(Solution? solution) =>
        solution is { Status: SolveStatus.Converged } && (solution.IsExact || solver.IsExact);

    private static string Show(int[] states) => $"({string.Join(", ", states.Take(20))}{(states.Length > 20 ? ", …" : "")})";

    private static string? FindInvalid(FactorGraph graph, int[] states)
    {
        if (states.Length != graph.Sizes.Count
            || states.Zip(graph.Sizes).Any(pair => pair.First < 0 || pair.First >= pair.Second))
        {
            return "does not give each variable one of its states";
        }

        return graph.Evidence.Any(clamp => states[clamp.Key] != clamp.Value) ? "contradicts the evidence" : null;
    }

    private static string? FindUnlikely(int count, int total, double probability)
    {
        // A true probability may have been rounded to 0 or 1, or past it.
        const double Rounding = 1e-12;
        static double Term(double observed, double expected) => observed == 0 ? 0 : observed * Math.Log(observed / expected);
        double share = Math.Clamp(probability, Rounding, 1 - Rounding);
        double surprise = Term(count, total * share) + Term(total - count, total * (1 - share));
        return surprise > LargestSurprise
            ? Invariant($"is in {count} of {total} samples, and its probability is {probability:g4}")
            : null;
    }
}
