using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.PathIntegral;

/// <summary>Guides on distinct routes, and the log of the heaviest one's weight.</summary>
internal sealed record PilotRuns(Guide[] Guides, double LogZ);

/// <summary>
/// Finds guides. A task may be done in several distinct ways, and a single guide would settle on one and miss the weight
/// of the rest, so many are started far apart, and each that ends somewhere new is kept.
/// </summary>
internal sealed class Tuner(Sampler sampler)
{
    /// <summary>In standard deviations of the free noise: how far the boldest start pushes, as a rule.</summary>
    public const double FarthestStart = 12;

    /// <summary>A way whose weight is this many nats below the best cannot affect the answer.</summary>
    public const double Negligible = 10;

    private const int PilotRounds = 10;
    private const int PilotStretches = 6;
    private const int RefiningRounds = 4;
    private const int RefiningStretches = 50;
    private const int RefiningChunks = 64;
    private const double BlindShare = 0.25;

    private readonly Diffusion diffusion = sampler.Diffusion;

    /// <summary>The rounds of drawing and improving so far.</summary>
    public int Rounds { get; private set; }

    private int StepCount => diffusion.Steps - diffusion.FirstStep;

    /// <summary>Guides that push ever harder, to one side and the other in turn.</summary>
    public Guide[] Scatter(int count, double farthest) =>
        [.. Enumerable.Range(0, count).Select(index => Push(farthest * index / count, sign: index % 2 == 0 ? 1 : -1))];

    /// <summary>Improves scattered guides, and any earlier ones, on a few paths each and without feedback.</summary>
    public PilotRuns RunPilots(int count, double farthest, PilotRuns? earlier = null)
    {
        // A round moves a guide by a deviation or two, so more are needed where routes lie far out.
        int rounds = (int)(PilotRounds * farthest / FarthestStart);
        Guide[] guides = [.. earlier?.Guides ?? [], .. Scatter(count, farthest)];
        Route[] routes = Improve(guides, rounds, chunks: 1, PilotStretches, withFeedback: false);
        return new PilotRuns(Distinct(guides, routes), routes.Max(route => route.LogZ));
    }

    /// <summary>The mixture of the pilots' routes, and the log of the heaviest one's weight.</summary>
    public (Mixture Mixture, double LogZ) Refine(PilotRuns pilots)
    {
        // Ever finer and on ever more paths, as the number of distinct guides falls.
        Guide[] guides = pilots.Guides;
        Dictionary<Guide, Guide> blind = guides.ToDictionary(guide => guide, guide => guide.Copy());
        guides = Distinct(guides, Improve(guides, RefiningRounds, RefiningChunks / 8, 2 * PilotStretches, withFeedback: true));
        Route[] routes = Improve(guides, RefiningRounds, RefiningChunks, RefiningStretches, withFeedback: true);
        Mixture sharp = Mix(guides, routes);

        // Feedback narrows the paths, and can leave tails that are seldom drawn and weigh much. Guides without it cover those.
        var mixture = new Mixture(
            [.. sharp.Guides, .. sharp.Guides.Select(guide => blind[guide])],
            [.. sharp.Shares.Select(share => (1 - BlindShare) * share), .. sharp.Shares.Select(share => BlindShare * share)]);
        return (mixture, routes.Max(route => route.LogZ));
    }

    /// <summary>A brief improvement of guides that were found from another state.</summary>
    public Mixture Adjust(Mixture earlier)
    {
        Guide[] guides = [.. earlier.Guides.Select(guide => guide.Copy())];
        return Mix(guides, Improve(guides, rounds: 3, chunks: 4, PilotStretches, withFeedback: false));
    }

    /// <summary>Shares in proportion to each guide's weight, but enough for each to be measured.</summary>
    private static Mixture Mix(Guide[] guides, Route[] routes)
    {
        const double Floor = 0.02;
        double[] logZs = [.. routes.Select(route => route.LogZ)];
        double best = logZs.Max();
        (Guide Guide, double LogZ)[] useful = [.. guides.Zip(logZs).Where(pair => pair.Second >= best - Negligible)];
        double[] shares = [.. useful.Select(pair => Floor + (double.IsFinite(best) ? Math.Exp(pair.LogZ - best) : 0))];
        return new Mixture([.. useful.Select(pair => pair.Guide)], [.. shares.Select(share => share / shares.Sum())]);
    }

    /// <summary>The best guide along each route that has any weight to speak of.</summary>
    private static Guide[] Distinct(Guide[] guides, Route[] routes)
    {
        var kept = new List<(Guide Guide, Route Route)>();
        foreach ((Guide guide, Route route) in guides.Zip(routes).OrderByDescending(pair => pair.Second.LogZ))
        {
            if (kept.Count == 0
                || (route.LogZ > kept[0].Route.LogZ - Negligible && !kept.Any(other => other.Route.IsNear(route))))
            {
                kept.Add((guide, route));
            }
        }

        return [.. kept.Select(pair => pair.Guide)];
    }

    /// <summary>A push in a random direction, held for a random first part of the time.</summary>
    private Guide Push(double deviations, int sign)
    {
        SeededRandom random = sampler.NewRandom();
        var direction = new double[2 * diffusion.Controls];
        Sampler.FillNormal(direction, 1, random);
        double length =
            Math.Sqrt(direction.Take(diffusion.Controls).Sum(value => value * value)) * Math.Sign(direction[0]) * sign;
        int held = Math.Max(1, (int)(StepCount * (0.4 + (0.6 * random.NextDouble()))));
        Guide guide = sampler.NewGuide();
        foreach ((int control, double[] row) in guide.Rows.Skip(diffusion.FirstStep).Take(held).SelectMany(rows => rows.Index()))
        {
            row[0] = deviations * direction[control] / length / Math.Sqrt(held * diffusion.StepLength);
        }

        return guide;
    }

    /// <summary>Improves each guide on its own paths, and returns where it last led them.</summary>
    private Route[] Improve(Guide[] guides, int rounds, int chunks, int stretches, bool withFeedback)
    {
        const double CountedShare = 0.1;
        double bytes = 8.0 * RefiningChunks * Paths.ChunkSize * StepCount * (diffusion.Start.Count + diffusion.Controls);
        if (2 * bytes > sampler.Context.MemoryBudgetBytes)
        {
            throw new InsufficientMemoryException(
                MemoryText.Explain("Improving a guide", MemoryText.FormatBytes(2 * bytes), sampler.Context));
        }

        var routes = new Route[guides.Length];
        for (int round = 0; round < rounds; round++, Rounds++)
        {
            foreach ((int Index, Guide Guide)[] group in guides.Index().Chunk(Math.Max(1, RefiningChunks / chunks)))
            {
                Paths[] drawn = sampler.Draw(
                    [.. group.SelectMany(pair => Enumerable.Repeat((new Mixture([pair.Guide], [1]), 0), chunks))],
                    keepsAll: true);
                Paths[][] drawnByGuide = [.. drawn.Chunk(chunks)];
                Threads.For(sampler.Context, group.Length, member =>
                {
                    (int index, Guide guide) = group[member];
                    Paths[] own = drawnByGuide[member];
                    var weights = Weights.Tempered(own, CountedShare);
                    routes[index] = new Route(own, weights, new Weights(own).LogMean);
                    new Regression(diffusion, own, weights).Improve(guide, stretches, withFeedback);
                });
            }
        }

        return routes;
    }
}
