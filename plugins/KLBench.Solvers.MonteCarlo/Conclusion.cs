using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.MonteCarlo;

/// <summary>Turns the findings into an answer, with the best of its policies.</summary>
internal sealed class Conclusion(
    Turns turns, Findings findings, Shares shares, IReadOnlyList<Lookahead> guides, SolverContext context)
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
            LogZUpper = double.IsFinite(findings.Upper) ? findings.Upper : null,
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
        // Passes that are known to lack weight say less than the heaviest lattice does.
        Round? round = findings.Trust is { IsRefuted: true } trust && trust.Mean < trust.Lower - 1 ? null : findings.Leader;
        double[] probabilities = round?.Shares ?? shares.Of(heaviest);
        IPolicy policy = ChoosePolicy(heaviest);
        return findings.Trust.Judge(new ChainSolution
        {
            Status = SolveStatus.NotConverged,
            Iterations = findings.Passes,
            Marginals = shares.Marginals(probabilities),
            Policy = new OpeningPolicy(policy, shares.FirstMoves(probabilities)),
            MostProbable = findings.Cheapest?.States,
            Diagnostics = new Dictionary<string, double>
            {
                ["particles"] = round?.Width ?? 0,
                ["passes"] = round?.Count ?? 0,
                [GraphEstimate.LargestErrorName] = round?.LargestShareError ?? 0.5,
            },
        });
    }

    /// <summary>
    /// Staying on the lattice never fails, and costs minus its lower bound. Where the weight is spread over far more paths than
    /// a lattice holds, following the look-ahead costs less, and it is chosen if some trial runs show that and none fails.
    /// </summary>
    private IPolicy ChoosePolicy(Lattice heaviest)
    {
        const double Negligible = 0.1;
        var lattice = new LatticePolicy(heaviest, fallback: new LookaheadPolicy(turns, guides[0]));
        (IPolicy Policy, double Cost) best = (lattice, -heaviest.LogLower);
        foreach (Lookahead guide in findings.Trust.LogZ - heaviest.LogLower > Negligible ? guides : [])
        {
            var free = new LookaheadPolicy(turns, guide);
            if (free.Fly(random: null) is { } greedy)
            {
                findings.Note(greedy.Route);
                var random = new SeededRandom(context.Seed, stream: 999);
                double cost = Enumerable.Range(0, TrialRollouts)
                    .Average(_ => free.Fly(random)?.PolicyCost ?? double.PositiveInfinity);
                best = cost < best.Cost ? (free, cost) : best;
            }
        }

        return best.Policy;
    }
}
