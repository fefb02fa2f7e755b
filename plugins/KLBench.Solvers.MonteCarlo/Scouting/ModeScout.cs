using System.Numerics.Tensors;
using KLBench.Numerics;

namespace KLBench.Solvers.MonteCarlo;

/// <summary>Looks for modes that take many agents at once, by mean fields from starts that lie away from those known.</summary>
internal sealed class ModeScout(
    Turns turns, Shares shares, Guides guides, PassRunner runner, Findings findings, SolverContext context)
{
    private const int TrialWidth = 256;
    private const int MostPaths = 6;
    private const int MostValues = 4;
    private const int MostRivals = 2;
    private const int MostCrossovers = 4;

    // A round of starts may take this share of the effort that is left, at about this many sweeps for each.
    private const double Share = 0.15;
    private const double MostWork = 4e9;
    private const int UsualSweeps = 3;
    private const int FewestStarts = 3;

    // In nats: the pull of a lure, and the lead beyond which a lesser mode is dropped.
    private const double Pull = 30;
    private const double Hopeless = 6;

    // In nats. A mode that the passes' marginals make this much less likely than its weight does may be one that they miss.
    private const double Unlikely = 8;

    // Marginals are those of one mode if they differ by less than the first on average, and nowhere by more than the second.
    private const double MeanVariation = 0.15;
    private const double LargestVariation = 0.6;

    private readonly List<Mode> seen = [];
    private readonly List<double[]> followed = [];
    private readonly SeededRandom random = new(context.Seed, stream: 998);

    /// <summary>Tries starts until a round of them finds nothing new. False if it could not get that far.</summary>
    /// <param name="round">What the present look-aheads give.</param>
    /// <param name="isRough">Whether its passes are too narrow to say what they miss, so that only a plain gain counts.</param>
    public bool Search(Round round, bool isRough)
    {
        double work = Math.Min(Share * runner.AffordableWork, MostWork);
        int paths = Enumerable.Range(1, MostPaths)
            .LastOrDefault(count => FewestStarts * count * UsualSweeps * MeanField.WorkOf(turns, count) <= work);
        if (turns.AgentCount == 1 || paths == 0 || !shares.HasMarginals || round.LogZ is not { } logZ)
        {
            return true;
        }

        followed.Add([.. round.Shares]);
        for (int before = -1; guides.Changes > before && (before < 0 || !isRough);)
        {
            before = guides.Changes;
            if (guides.AreFull || findings.Heaviest is not { } heaviest || !Explore(heaviest.Cheapest(), paths, work))
            {
                return false;
            }

            logZ = Review(round, isRough, logZ);
        }

        return true;
    }

    /// <summary>Takes on the known modes that a round misses. Training can lead a look-ahead away from the mode that it had.</summary>
    /// <returns>The greatest log Z among the round's and those of the modes taken on.</returns>
    public double Review(Round round, bool isRough, double logZ)
    {
        foreach (Mode mode in seen.Where(mode => !guides.All.Contains(mode.Guide)).OrderByDescending(mode => mode.Claim.LogZ))
        {
            double lead = mode.Claim.LogZ - logZ;
            bool IsApart() => shares.Divergence(mode.Field.Marginals, round.Shares) + lead > Unlikely && !IsReached(mode, logZ);
            bool IsMissed() => IsApart() || guides.Confirm(mode.Claim, mode.Guide, TrialWidth, round);
            if (lead > 1 || (!isRough && lead > -Hopeless && IsMissed()))
            {
                guides.Adopt(mode.Guide, replacesAll: lead > Hopeless);
                followed.Add(mode.Field.Marginals);
                logZ = Math.Max(logZ, mode.Claim.LogZ);
            }
        }

        return logZ;
    }

    /// <summary>Settles a mean field from each start, and tries a pass under each new one. False if time ran out.</summary>
    private bool Explore(Route best, int paths, double work)
    {
        double end = runner.AffordableWork - work;
        foreach (Lure lure in Lures(best).TakeWhile((_, count) => count < FewestStarts || runner.AffordableWork > end))
        {
            if (runner.IsLate() || runner.AffordableWork <= 0)
            {
                return false;
            }

            var field = new MeanField(turns, shares, best, paths, random);
            runner.Spend(field.Settle(lure, context.Cancellation) * MeanField.WorkOf(turns, paths));
            var guide = new Lookahead(turns, field);
            if (seen.TrueForAll(mode => AreApart(field, mode.Field)) && guides.Try(guide, TrialWidth) is { } claim)
            {
                seen.Add(new Mode(field, guide, claim));
            }
        }

        return true;
    }

    /// <summary>Whether some look-ahead gives one of a mode's paths about the probability that it should have.</summary>
    private bool IsReached(Mode mode, double logZ) => guides.All.Any(guide =>
        new LookaheadPolicy(turns, guide).Fly(random: null, mode.Field.Path)?.PolicyCost + logZ > -Unlikely / 2);

    private static int Difference(int[][] path, Route other) =>
        path.Zip(other.States, (one, two) => TensorPrimitives.HammingDistance<int>(one, two)).Sum();

    private bool AreApart(MeanField one, MeanField other) => shares.Distance(one.Marginals, other.Marginals) is var (mean, largest)
        && (mean > MeanVariation || largest > LargestVariation);

    /// <summary>Costs that draw all agents away from the known modes, along some path, to one value, or nowhere.</summary>
    private IEnumerable<Lure> Lures(Route best)
    {
        int horizon = turns.Chain.Horizon;
        double Visits(int time, int coordinate, int value) =>
            followed.Max(mode => mode[shares.PlaceOf(time, coordinate, value)]);
        Lure Along(IReadOnlyList<int[]> path, int delay = 0) => (time, coordinate, value) =>
            value == path[Math.Clamp(time - delay, 0, horizon)][coordinate] ? 0 : Pull;

        yield return (time, coordinate, value) => Pull * Visits(time, coordinate, value);
        yield return Along(best.States);
        if (guides.Given is { } given && new LookaheadPolicy(turns, new Lookahead(turns, given)).Fly(random) is var (hope, _))
        {
            yield return Along(hope.States);
        }

        // By now the first starts have given rivals, however light, of which a part may be worth having.
        foreach (Mode rival in seen.OrderByDescending(mode => Difference(mode.Field.Path, best)).Take(MostRivals).ToArray())
        {
            runner.Spend(turns.AgentCount * MeanField.WorkOf(turns, 1) / (2.0 * turns.Sizes.Average()));
            foreach (IReadOnlyList<int[]> path in Crossover.Of(turns, best.States, rival.Field.Path).Take(MostCrossovers))
            {
                yield return Along(path);
            }
        }

        yield return (time, coordinate, value) => time == horizon ? Pull * Visits(time, coordinate, value) : 0;
        yield return (_, _, _) => 0;
        yield return Along(best.States, delay: 1);
        yield return Along(best.States, delay: -1);
        foreach (int common in Enumerable.Range(0, Math.Min(MostValues, turns.Sizes.Min())))
        {
            yield return (_, _, value) => value == common ? 0 : Pull;
        }
    }

    /// <summary>A mean field, its look-ahead, and what a pass under that found.</summary>
    private sealed record Mode(MeanField Field, Lookahead Guide, Claim Claim);
}
