using KLBench.Numerics;

namespace KLBench.Solvers.MonteCarlo;

/// <summary>Turns the findings into an answer, with the better of two policies.</summary>
internal sealed class Conclusion(Turns turns, Findings findings, Shares shares, Lookahead lookahead, SolverContext context)
{
    private const int TrialRollouts = 8;

    public ChainSolution Draw() => findings.Heaviest switch
    {
        { IsWhole: true, GetsThrough: true } whole => Exactly(whole),
        { IsWhole: true } when turns.Chain.Caveat is null => new ChainSolution
        {
            Status = SolveStatus.Infeasible,
            Message = "No trajectory from the start has positive weight.",
            IsExact = true,
            Iterations = findings.Passes,
        },
        { GetsThrough: true } heaviest => Estimate(heaviest),
        _ => new ChainSolution
        {
            Status = SolveStatus.NotConverged,
            Message = "No pass found a trajectory of positive weight, which does not prove that there is none.",
            LogZUpper = findings.Upper,
            Iterations = findings.Passes,
        },
    };

    private ChainSolution Exactly(Lattice whole) => new()
    {
        Status = SolveStatus.Converged,
        Message = "No state was dropped.",
        IsExact = true,
        LogZ = whole.LogZ,
        LogZLower = whole.LogZ,
        LogZUpper = whole.LogZ,
        Iterations = findings.Passes,
        Marginals = shares.Marginals(shares.Of(whole)),
        Policy = new LatticePolicy(whole, fallback: null),
        MostProbable = context.Wanted.HasFlag(Answers.MostProbable) ? whole.Cheapest().States : null,
        Diagnostics = new Dictionary<string, double> { ["particles"] = whole.Layers.Max(layer => layer.Nodes.Length) },
    };

    private ChainSolution Estimate(Lattice heaviest)
    {
        Round? round = findings.Leader;
        double[] probabilities = round?.Shares ?? shares.Of(heaviest);
        IPolicy policy = ChoosePolicy(heaviest);
        return new ChainSolution
        {
            Status = findings.Doubt is null ? SolveStatus.Converged : SolveStatus.NotConverged,
            Message = findings.Doubt,
            LogZ = findings.LogZ,
            LogZStandardError = findings.StandardError,
            LogZLower = findings.Lower,
            LogZUpper = findings.Upper,
            Iterations = findings.Passes,
            Marginals = shares.Marginals(probabilities),
            Policy = new OpeningPolicy(policy, shares.FirstMoves(probabilities)),
            MostProbable = findings.Cheapest?.States,
            Diagnostics = new Dictionary<string, double>
            {
                ["particles"] = round?.Width ?? 0,
                ["passes"] = round?.Count ?? 0,
                ["largestStandardError"] = round?.LargestShareError ?? 0.5,
            },
        };
    }

    /// <summary>
    /// Staying on the lattice never fails, and costs minus its lower bound. Where the weight is spread over far more paths than
    /// a lattice holds, following the look-ahead costs less, and it is chosen if some trial runs show that and none fails.
    /// </summary>
    private IPolicy ChoosePolicy(Lattice heaviest)
    {
        const double Negligible = 0.1;
        var free = new LookaheadPolicy(turns, lookahead);
        if (findings.LogZ - heaviest.LogLower > Negligible && free.Fly(random: null) is { } greedy)
        {
            findings.Note(greedy.Route);
            var random = new SeededRandom(context.Seed, stream: 999);
            IEnumerable<double> costs = Enumerable.Range(0, TrialRollouts)
                .Select(_ => free.Fly(random)?.PolicyCost ?? double.PositiveInfinity);
            if (costs.Average() < -heaviest.LogLower)
            {
                return free;
            }
        }

        return new LatticePolicy(heaviest, fallback: free);
    }
}
