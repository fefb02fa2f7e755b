using static System.FormattableString;

namespace KLBench.Testing;

/// <summary>Finds faults in a solver's status, log Z and beliefs. Null means none.</summary>
internal sealed class AnswerFaults(ISolver solver)
{
    private const double ExactTolerance = 1e-6;
    private const double TreeTolerance = 1e-4;
    private const double TreeTolerancePerVariable = 1e-5;
    private const double RoughTolerance = 0.1;
    private const double StandardErrors = 5;
    private const int MostShown = 30;

    public static string? FindMalformed(Trial trial, Reading reading)
    {
        if (!double.IsFinite(reading.LogZ ?? 0))
        {
            return Invariant($"log Z is {reading.LogZ}; it must be finite or null.");
        }

        bool IsMalformed(KeyValuePair<string, Belief> pair) =>
            pair.Value.Values.Length != trial.Truth.Beliefs.GetValueOrDefault(pair.Key)?.Values.Length
            || !pair.Value.Values.All(value => value >= 0)
            || !(Math.Abs(pair.Value.Values.Sum() - 1) <= ExactTolerance);
        return reading.Beliefs.Where(IsMalformed)
            .Select(pair =>
                $"The belief for {pair.Key} is [{Show(pair.Value.Values)}], which is not a distribution over its states.")
            .FirstOrDefault();
    }

    public static string? FindForbidden(Trial trial, Reading reading) => reading.Beliefs
        .Where(pair => pair.Value.Values.Zip(trial.Truth.Beliefs.GetValueOrDefault(pair.Key)?.Forbidden ?? [])
            .Any(entry => entry is (not 0, true)))
        .Select(pair => $"The belief for {pair.Key} is [{Show(pair.Value.Values)}], "
            + "which gives weight to a state that a zero or the evidence rules out.")
        .FirstOrDefault();

    public string? FindAny(Trial trial, Reading reading) =>
        FindMissing(trial, reading) ?? FindMalformed(trial, reading) ?? FindWrong(trial, reading);

    public string? FindMissing(Trial trial, Reading reading)
    {
        Answers missing =
            solver.Answers & (Answers.LogZ | trial.Parts) & ~reading.Parts & ~(reading.LogZ is null ? 0 : Answers.LogZ);
        return reading.Solution?.Status == SolveStatus.Converged && missing != Answers.None
            ? $"It converged without {missing}, which it declares."
            : FindFailure(reading);
    }

    /// <summary>For a tiny model whose Z is not zero.</summary>
    public static string? FindFailure(Reading reading) => reading.Solution?.Status switch
    {
        SolveStatus.Converged or SolveStatus.NotConverged => null,
        SolveStatus.Infeasible => "It says infeasible, but Z is not zero.",
        var status => $"It ended with {status} on a tiny model. {reading.Solution?.Message}",
    };

    /// <summary>How near the truth this answer claims to be, apart from its standard errors; null if it claims nothing.</summary>
    public double? Tolerance(Trial trial, Reading reading) => reading.Solution switch
    {
        not { Status: SolveStatus.Converged } => null,
        _ when reading.Solution.IsExact || solver.IsExact => ExactTolerance,
        _ when trial.IsTree && solver.IsExactOnTrees => TreeTolerance,
        { LogZStandardError: not null } or FactorGraphSolution { MarginalStandardErrors: not null } => ExactTolerance,
        _ => trial.IsTrivial ? RoughTolerance : null,
    };

    public string? FindWrong(Trial trial, Reading reading)
    {
        if (Tolerance(trial, reading) is not { } tolerance)
        {
            return null;
        }

        // A sampler is held to the figures that it gives errors for.
        bool isSampled = reading.Solution?.LogZStandardError is not null
            || reading.Beliefs.Values.Any(belief => belief.Errors is not null);
        double Allowed(double? error) => tolerance + (StandardErrors * error ?? (isSampled ? double.PositiveInfinity : 0));

        // What an iteration leaves in each belief adds up in log Z, which is a sum over the variables.
        int variables = (trial as TreeTrial)?.Graph.Sizes.Count ?? 0;
        double accumulated = tolerance == TreeTolerance ? variables * TreeTolerancePerVariable : 0;
        if (Math.Abs(reading.LogZ - trial.Truth.LogZ ?? 0) > Allowed(reading.Solution?.LogZStandardError) + accumulated)
        {
            return Invariant($"log Z is {reading.LogZ:g10}, and the truth is {trial.Truth.LogZ:g10}.");
        }

        foreach ((string name, Belief belief) in reading.Beliefs)
        {
            double[] truth = trial.Truth.Beliefs.GetValueOrDefault(name)?.Values ?? [];
            for (int state = 0; state < Math.Min(truth.Length, belief.Values.Length); state++)
            {
                double value = belief.Values[state];
                if (Math.Abs(value - truth[state]) > Allowed(belief.Errors?[state]))
                {
                    return truth.Length > MostShown
                        ? Invariant($"Entry {state} of the belief for {name} is {value:g7}, and the truth is {truth[state]:g7}.")
                        : $"The belief for {name} is [{Show(belief.Values)}], and the truth is [{Show(truth)}].";
                }
            }
        }

        return null;
    }

    public string? FindFalselyFeasible(Trial trial, Reading reading)
    {
        bool mustNotice = trial.IsPlainlyInfeasible || solver.IsExact || reading.Solution is { IsExact: true };
        return reading.Solution?.Status switch
        {
            SolveStatus.Infeasible => reading.LogZ is null ? null : "An infeasible answer must have a null log Z.",
            var status when mustNotice => $"Z is zero, but the status is {status} and not {SolveStatus.Infeasible}.",
            _ => FindMalformed(trial, reading),
        };
    }

    private static string Show(double[] values) =>
        string.Join(", ", values.Take(MostShown).Select(value => Invariant($"{value:g7}")))
            + (values.Length > MostShown ? ", …" : "");
}
