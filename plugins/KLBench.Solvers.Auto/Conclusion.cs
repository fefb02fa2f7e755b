namespace KLBench.Solvers.Auto;

/// <summary>Puts an answer together, with each part from the method that is best placed to give it.</summary>
internal sealed class Conclusion(Findings findings)
{
    public FactorGraphSolution OfGraph()
    {
        Offer? believer = findings.Believer;
        return findings.ExactLogZ is { } exact && believer?.Kind != Kind.Sampled
            ? (FactorGraphSolution)exact.Solution
            : Finish(believer?.Solution as FactorGraphSolution ?? new() { Status = SolveStatus.NotConverged }, believer);
    }

    /// <param name="steerer">Gives the policy.</param>
    /// <param name="control">Says which of the graph's marginals are the chain's.</param>
    public ChainSolution OfChain(Offer? steerer, ControlVariables? control)
    {
        ChainSolution solution = steerer?.Solution as ChainSolution ?? new() { Status = SolveStatus.NotConverged };
        return findings.Believer is { Solution: FactorGraphSolution { Marginals: { } marginals } } believer && control is not null
            ? Finish(solution with { Marginals = ByTime(control, marginals) }, believer)
            : Finish(solution, steerer);
    }

    public static double[][][] ByTime(ControlVariables control, IReadOnlyList<double[]> marginals) =>
        [.. control.States.Select(slice => Array.ConvertAll(slice, variable => marginals[variable]))];

    private T Finish<T>(T parts, Offer? believer)
        where T : Solution
    {
        parts = parts with { LogZLower = findings.Bounds.Lower, LogZUpper = findings.Bounds.Upper };
        if (findings.Leader is not { } leader)
        {
            Solution? refusal = findings.Refusal;
            return parts with { Status = refusal?.Status ?? SolveStatus.NotConverged, Message = refusal?.Message };
        }

        bool isConverged = findings.IsConverged && (believer is null || believer.StandardError is not null);
        bool namesBeliever = believer is { HasMarginals: true } && (believer != leader || findings.ExactLogZ is not null);
        string?[] sentences =
        [
            findings.ExactLogZ is { } exact ? $"log Z is exact, by {exact.Name}." : Sources(leader),
            namesBeliever ? $"The marginals are estimates, by {believer?.Name}." : null,
            isConverged ? null : Doubt(leader),
        ];
        return parts with
        {
            Status = isConverged ? SolveStatus.Converged : SolveStatus.NotConverged,
            Message = string.Join(' ', sentences.Where(sentence => !string.IsNullOrEmpty(sentence))),
            IsExact = false,
            LogZ = findings.LogZ,
            LogZStandardError = findings.StandardError,
            Iterations = findings.Points,
            Memento = null,
            Diagnostics = leader.Solution.Diagnostics,
        };
    }

    private string? Doubt(Offer leader) => leader.Kind switch
    {
        _ when findings.ExactLogZ is not null => "Their samples did not meet their targets.",
        Kind.Sampled => findings.Judge(leader).Doubt ?? leader.Solution.Message,
        _ => null,
    };

    private string Sources(Offer leader)
    {
        bool isOnlyBound = leader.Kind > Kind.Approximate || (findings.LogZ != leader.LogZ && findings.StandardError is null);
        string estimate = findings.LogZ switch
        {
            null => "No joint state of positive weight was found. The problem may be impossible, so there is no estimate.",
            _ when isOnlyBound => "No estimate lies within the bounds, so log Z is one of them.",
            _ => $"The estimate is by {leader.Name}.",
        };
        return $"No exact method fitted the limits. {estimate} {findings.Bounds.Sources}".TrimEnd();
    }
}
