using KLBench.Inference;

namespace KLBench.Solvers.PathIntegral;

/// <summary>
/// Builds the mixture to sample from, by looking for what it misses. Pilots are optimisers that climb towards heavy paths which
/// the mixture would seldom draw. Whatever they find joins it, and the search is repeated until it finds no more.
/// </summary>
internal sealed class GuideSearch(Sampler sampler)
{
    private const int MostSearches = 8;
    private const int MostRoutes = 64;
    private const int PilotChunks = 2;
    private const int RefiningChunks = 32;
    private const int BalancingRounds = 3;
    private const int FanGuides = 48;

    // In standard deviations of the free noise: how far the boldest pilot starts.
    private const double NearestLook = 12;
    private const double FarthestLook = 100;

    // A path is missed if it would weigh this many times as much as a typical one.
    private const double Heavy = 100;

    // The least share of Z that is worth a guide.
    private const double Worthwhile = 2e-4;

    private readonly Tuner tuner = new(sampler);
    private double logZ = double.NegativeInfinity;
    private double logHeavy;

    /// <summary>What has been found so far.</summary>
    public Mixture Mixture { get; private set; } = Mixture.Empty;

    public int Searches { get; private set; }

    /// <summary>A route k deviations out weighs at most e^(−k²/2), so the weight found so far says how far to look.</summary>
    private double Farthest => Searches == 0
        ? NearestLook
        : Math.Clamp(1.25 * Math.Sqrt(2 * Math.Max(0, Tuner.Negligible - logZ)), NearestLook, FarthestLook);

    /// <summary>Returns whether the last search found nothing more that matters.</summary>
    /// <param name="pilots">The number in the first search, besides those that are aimed at gates. Later ones have more.</param>
    /// <param name="report">Is shown the mixture from time to time.</param>
    public bool Run(int pilots, Action<Mixture> report)
    {
        tuner.RequireMemory();
        Route[] open = tuner.IgnoreWalls();
        (GateMap? gates, double mapped) = (null, 0);
        while (Searches < MostSearches)
        {
            var starts = new Pilots(sampler, Farthest);
            if (gates is null || Farthest > 1.25 * mapped)
            {
                gates = new GateMap(sampler, new Fan(sampler, open[0].Guide, starts.Scatter(FanGuides)));
                mapped = Farthest;
            }

            int half = (pilots + 1) / 2;
            double missed = Search(
            [
                .. starts.AimAt(gates, isFirst: Searches == 0),
                .. starts.Scatter(half),
                .. starts.Hop([.. open.Select(route => route.Guide)], half),
                .. starts.Hop(Mixture.Guides[Mixture.Routes.Length..], half),
                .. Sift(Spares(open), pilots / 4),
                .. Retime().Take(half),
            ],
            Anneal(open[^1], pilots / 4));

            // With several controls there are many ways round a wall. Spares would hide those, so they join only later.
            int fewest = sampler.Diffusion.Controls > 1 && open.Any(route => route.LogZ > logZ + 1) ? 3 : 2;
            Mixture = Searches == fewest ? new Mixture(Mixture.Routes, Spares(open)) : Mixture;
            if (missed < Trust.Negligible / 2 && Searches >= fewest)
            {
                return true;
            }

            for (int round = 0; round < BalancingRounds && Mixture.Routes.Length > 0; round++)
            {
                report(Mixture);
                Adopt(tuner.Balance(Mixture, RefiningChunks / 2, Tuner.MostChunks, withFeedback: true));
            }
        }

        return false;
    }

    /// <summary>The guides that ignore walls, where those stop many of their paths, but not nearly all.</summary>
    private Guide[] Spares(Route[] open) =>
        [.. open.Where(route => route.LogZ - logZ is > 1 and < 10).Select(route => route.Guide)];

    /// <summary>Pilots that each follow the most missed of many paths, for routes that are hard to keep to.</summary>
    private IEnumerable<Guide> Sift(Guide[] origins, int count) => Enumerable.Range(0, origins.Length > 0 ? count : 0)
        .Select(index => origins[index % origins.Length])
        .Select(guide => tuner.Follow(guide, sampler.DrawMissed(guide, Mixture, logHeavy, 2 * RefiningChunks)));

    /// <summary>Routes along cheap paths with different leaps, if walls matter. The first search has yet to show that.</summary>
    private Route[] Anneal(Route open, int count)
    {
        if (Searches == 0 || !(open.LogZ > logZ + 1))
        {
            return [];
        }

        // They may go through tight corners, where their weight shows only once they have feedback.
        Paths[] Draw(Guide guide) => sampler.DrawMissed(guide, Mixture.Empty, 0, RefiningChunks);
        return
        [
            .. new Annealer(sampler).Run(open.Guide, price: Math.Min(open.LogZ - logZ, Farthest * Farthest / 2))
                .TakeWhile(lead => lead.LogZ > logZ + Math.Log(Worthwhile))
                .DistinctBy(lead => string.Join(' ', new Leaps(sampler.Diffusion, lead.Guide).Steps))
                .Take(count)
                .Select(lead => tuner.Climb(lead.Guide, Draw, withFeedback: true)),
        ];
    }

    /// <summary>Pilots that leap at other steps than the known routes do, with the most missed first.</summary>
    private IEnumerable<Guide> Retime() => Mixture.Routes
        .SelectMany(route => new Leaps(sampler.Diffusion, route.Guide).Retime())
        .OrderByDescending(guide => Measure(guide, 2 * PilotChunks));

    /// <summary>Returns the share of Z that was missed.</summary>
    private double Search(Guide[] pilots, Route[] leads)
    {
        // Pilots tend to put a route's weight too low, by up to this many nats.
        const double Allowance = 5;
        const double Crumb = 0.02;
        const int MostFailures = 6;
        Searches++;
        Sampler[] branches = [.. pilots.Select(_ => sampler.Branch())];
        Route[] finds = Threads.Map(
            sampler.Context, pilots.Length, index => Climb(branches[index], pilots[index], PilotChunks, withFeedback: false));

        double logMissed = double.NegativeInfinity;
        int failures = 0;

        // Of two on one route, a guide with gates is the better, since it loses no paths there.
        foreach (Route find in finds.Concat(leads)
            .OrderByDescending(find => find.LogZ + (find.Guide.Walls.Count > 0 ? Allowance : 0)))
        {
            // A search that has found much is followed by another, so it leaves crumbs to that.
            bool isGated = find.Guide.Walls.Count > 0;
            double least = Math.Max(logZ + Math.Log(Worthwhile), isGated ? double.NegativeInfinity : logMissed + Math.Log(Crumb));

            // It is measured again, since an earlier pilot may have covered the same ground by now.
            if (failures >= MostFailures || find.LogZ <= least - Allowance || Measure(find.Guide) <= least - Allowance)
            {
                continue;
            }

            (Guide pilot, double refined) = Climb(sampler, find.Guide, RefiningChunks, withFeedback: true);
            if (refined <= least)
            {
                failures += isGated ? 0 : 1;
                continue;
            }

            logMissed = LogDomain.Sum([logMissed, refined]);
            Route[] kept = [.. Mixture.Routes.Where(route => route.LogZ > refined - Tuner.Negligible)];
            if (kept.Length == MostRoutes)
            {
                break;
            }

            Adopt(new Mixture([.. kept, new Route(pilot, refined)], Mixture.Spares));
        }

        return Math.Exp(logMissed - logZ);
    }

    private Route Climb(Sampler own, Guide pilot, int chunks, bool withFeedback) =>
        new Tuner(own).Climb(pilot, guide => own.DrawMissed(guide, Mixture, logHeavy, chunks), withFeedback);

    private double Measure(Guide pilot, int chunks = RefiningChunks / 2) =>
        new Weights(sampler.DrawMissed(pilot, Mixture, logHeavy, chunks)).LogMean;

    /// <summary>Measures Z, and the typical weight: the one that half of Z lies below.</summary>
    private void Adopt(Mixture mixture)
    {
        var weights = new Weights(sampler.Draw(mixture, RefiningChunks, isPaired: true, chunk => chunk));
        double below = 0;
        double typical = weights.Values.Order().FirstOrDefault(weight => (below += weight) >= 0.5, 1);
        Mixture = mixture;
        logZ = double.IsFinite(weights.LogMean) ? weights.LogMean : mixture.LogZ;
        logHeavy = logZ + Math.Log(Heavy * typical * weights.Values.Length);
    }
}
