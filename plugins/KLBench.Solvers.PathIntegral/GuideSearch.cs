namespace KLBench.Solvers.PathIntegral;

/// <summary>
/// Finds the mixture to sample from: the routes that pilots find, and, where there are walls, routes that lie beyond their
/// range or through openings too narrow for them.
/// </summary>
internal sealed class GuideSearch(Sampler sampler, Tuner tuner)
{
    private const int ProbingGuides = 24;
    private const int OpeningPilots = 8;
    private const int MeasuringChunks = 64;

    // In standard deviations of the free noise.
    private const double FarthestLook = 100;

    public Mixture Run(int count)
    {
        if (count == 0)
        {
            return new Mixture([sampler.NewGuide()], [1]);
        }

        PilotRuns pilots = tuner.RunPilots(count, Tuner.FarthestStart);

        // A route k deviations out weighs at most e^(−k²/2), so the weight found so far says how far to look.
        double needed = Math.Min(Math.Sqrt(2 * Math.Max(0, Tuner.Negligible - pilots.LogZ)), FarthestLook);
        double farthest = Math.Max(Tuner.FarthestStart, 1.25 * needed);
        Sampler prober = sampler.Branch(1, sampler.Diffusion);
        var probe = new WallProbe(prober, new Tuner(prober).Scatter(ProbingGuides, farthest));
        if (probe.HasWalls && farthest > Tuner.FarthestStart)
        {
            pilots = tuner.RunPilots(count, farthest, pilots);
        }

        (Mixture wide, double logZ) = tuner.Refine(pilots);
        List<Part> parts = [new Part(wide, logZ, logZ)];
        foreach ((int index, Opening opening) in probe.FindOpenings().Index())
        {
            var own = new Tuner(sampler.Branch(2 + index, opening.Widen(sampler.Diffusion)));
            PilotRuns aimed = own.RunPilots(OpeningPilots, farthest);

            // Pilots tend to put a route's weight too low.
            if (aimed.LogZ > parts.Max(part => part.LogZ) - (2 * Tuner.Negligible))
            {
                parts.Add(Measure(own.Refine(aimed)));
            }
        }

        return parts.Count == 1 ? wide : Combine(parts);
    }

    /// <summary>Shares in proportion to the spread of each part's weights, but enough for each to be measured.</summary>
    private static Mixture Combine(List<Part> parts)
    {
        const double Floor = 0.02;
        double logZ = parts.Max(part => part.LogZ);
        Part[] useful = [.. parts.Where(part => part.LogPathWeight > logZ - Tuner.Negligible)];
        double[] logSpreads = [.. useful.Select(part => (part.LogZ + part.LogPathWeight) / 2)];
        double[] spreads = [.. logSpreads.Select(log => Floor + Math.Exp(log - logSpreads.Max()))];
        double[] shares = [.. spreads.Select(spread => spread / spreads.Sum())];
        return new Mixture(
            [.. useful.SelectMany(part => part.Mixture.Guides)],
            [.. useful.Zip(shares).SelectMany(pair => pair.First.Mixture.Shares.Select(share => share * pair.Second))])
        {
            LogHeaviestPath = useful.Zip(shares).Max(pair => pair.First.LogPathWeight - Math.Log(pair.Second)),
        };
    }

    /// <summary>Tries an opening's guide on the real wall. A path that gets through weighs about the windowed Z.</summary>
    private Part Measure((Mixture Mixture, double LogZ) windowed)
    {
        var best = new Mixture([windowed.Mixture.Guides[0]], [1]);
        var weights = new Weights(sampler.Draw([.. Enumerable.Repeat((best, 0), MeasuringChunks)], keepsAll: false));
        double onePath = windowed.LogZ - Math.Log(weights.Values.Length);
        return new Part(windowed.Mixture, Math.Max(weights.LogMean, onePath), windowed.LogZ);
    }

    /// <summary>Some guides, the log of the weight that goes their way, and that of one path that gets through.</summary>
    private sealed record Part(Mixture Mixture, double LogZ, double LogPathWeight);
}
