using KLBench.Inference;

namespace KLBench.Solvers.PathIntegral;

/// <summary>Improves guides on their own weighted paths.</summary>
internal sealed class Tuner(Sampler sampler)
{
    /// <summary>The most chunks that a guide is improved on at once.</summary>
    public const int MostChunks = 128;

    /// <summary>In nats: a route whose weight is this far below Z cannot affect the answer.</summary>
    public const double Negligible = 12;

    /// <summary>A pilot's stretches of time. Finer ones halve them, and so undo the noise of earlier corrections.</summary>
    public const int FewestStretches = 8;

    private const int MostRounds = 200;
    private const int MostStretches = 64;

    private readonly Diffusion diffusion = sampler.Diffusion;

    private int StepCount => diffusion.Steps - diffusion.FirstStep;

    /// <summary>A new guide's paths jump into its gates. This spreads each jump over the steps before it.</summary>
    public void Aim(Guide guide)
    {
        for (int round = 0; round < 2; round++)
        {
            Paths[] drawn = DrawUnhindered(guide, chunks: 1, withRunningCost: true);
            int[][] stretches = Split(guide.Walls.Keys.Select(step => step + 1 - diffusion.FirstStep));
            new Regression(diffusion, guide, drawn, Weights.Tempered(drawn)).Improve(stretches, withFeedback: false);
        }
    }

    /// <summary>
    /// A guide for the problem without its walls, and if there is a running cost, which may be a soft wall, one without that too.
    /// Their feedback suits any route between the walls.
    /// </summary>
    public Route[] IgnoreWalls()
    {
        Route Learn(bool withRunningCost)
        {
            Route rough = Climb(new Guide(diffusion), guide => DrawUnhindered(guide, 2, withRunningCost), withFeedback: false);
            return Climb(rough.Guide, guide => DrawUnhindered(guide, 32, withRunningCost), withFeedback: true);
        }

        Route open = Learn(withRunningCost: false);
        bool hasRunningCost = DrawUnhindered(open.Guide, 1, withRunningCost: true)[0].RunningCosts.Any(cost => cost != 0);
        return hasRunningCost ? [Learn(withRunningCost: true), open] : [open];
    }

    /// <summary>A guide that follows the heaviest of some paths of another.</summary>
    public Guide Follow(Guide guide, Paths[] drawn)
    {
        Guide copy = guide.Copy();
        int[][] stretches = Split(EvenCuts(FewestStretches));
        new Regression(diffusion, copy, drawn, Weights.Heaviest(drawn)).Improve(stretches, withFeedback: false);
        return copy;
    }

    /// <summary>
    /// Improves a guide until it gets no better. Without feedback, it returns the guide after the round that found the most
    /// weight: a few heavy paths may have gone a hard way there, from which later rounds drift to an easy one.
    /// </summary>
    public Route Climb(Guide guide, Func<Guide, Paths[]> draw, bool withFeedback)
    {
        const double Progress = 0.3;
        int patience = withFeedback ? 2 : 3;
        var best = new Route(guide, double.NegativeInfinity);
        (double fewestHits, double bestMerit) = (double.PositiveInfinity, double.NegativeInfinity);
        double widest = double.NegativeInfinity;
        for (int round = 0, idle = 0; round < MostRounds && idle < patience; round++)
        {
            Paths[] drawn = draw(guide);
            var weights = new Weights(drawn);
            double hits = drawn.Min(chunk => chunk.Hits.Min());
            double merit = weights.LogMean + Math.Log(weights.EffectiveSize);
            double width = guide.Widths.Sum(Math.Log);
            idle = hits < fewestHits || merit > bestMerit + Progress || width > widest + Progress ? 0 : idle + 1;
            (fewestHits, bestMerit, widest) = (Math.Min(fewestHits, hits), Math.Max(bestMerit, merit), Math.Max(widest, width));
            guide = guide.Copy();
            Improve(guide, drawn, withFeedback);
            best = withFeedback || weights.LogMean >= best.LogZ ? new Route(guide, weights.LogMean) : best;
        }

        return best;
    }

    /// <summary>
    /// A round of expectation maximisation: each guide is fitted to the part of Z that falls to it, and is dropped if that is
    /// negligible.
    /// </summary>
    public Mixture Balance(Mixture mixture, int fewestChunks, int mostChunks, bool withFeedback)
    {
        var routes = new Route[mixture.Routes.Length];
        foreach ((int index, Route route) in mixture.Routes.Index())
        {
            double share = mixture.Shares[index] + mixture.Shares[routes.Length + index];
            Paths[] drawn = DrawShare(mixture, index, fewestChunks, mostChunks);
            routes[index] = new Route(route.Guide.Copy(), Math.Log(share) + new Weights(drawn).LogMean);
            Improve(routes[index].Guide, drawn, withFeedback);
        }

        double best = routes.Max(route => route.LogZ);
        return new Mixture([.. routes.Where(route => route.LogZ >= best - Negligible)], mixture.Spares);
    }

    /// <summary>The same mixture, with outlooks for the guides whose weights are uneven enough to gain by resampling.</summary>
    public Mixture LookAhead(Mixture mixture)
    {
        const double FewestPaths = 10;
        const double EvenShare = 0.4;
        Guide WithOutlooks(int index)
        {
            Paths[] drawn = DrawShare(mixture, index, MostChunks / 4, MostChunks);
            var final = Weights.Tempered(drawn);
            if (final.EffectiveSize < FewestPaths || final.EffectiveSize > EvenShare * final.Values.Length)
            {
                return mixture.Guides[index];
            }

            Outlook? Fit(int step) => Outlook.Fit(
                Join(drawn.Select(chunk => chunk.States[step - diffusion.FirstStep])),
                Join(drawn.Select(chunk => chunk.LogWeightsAt[step])),
                final);
            int[] steps = [.. drawn[0].LogWeightsAt.Keys];
            Guide guide = mixture.Guides[index].Copy();
            guide.Outlooks = steps.Zip(Threads.Map(sampler.Context, steps.Length, at => Fit(steps[at])))
                .Where(pair => pair.Second is not null)
                .ToDictionary(pair => pair.First, pair => pair.Second!);
            return guide;
        }

        return diffusion.Start.Count > Outlook.MostDimensions ? mixture : new Mixture(
            [.. mixture.Routes.Select((route, index) => route with { Guide = WithOutlooks(index) })],
            [.. Enumerable.Range(2 * mixture.Routes.Length, mixture.Spares.Length).Select(WithOutlooks)]);
    }

    /// <exception cref="InsufficientMemoryException">The paths that a guide is improved on do not fit.</exception>
    public void RequireMemory()
    {
        double bytes = 16.0 * MostChunks * Paths.ChunkSize * StepCount * (diffusion.Start.Count + diffusion.Controls);
        if (bytes > sampler.Context.MemoryBudgetBytes)
        {
            throw new InsufficientMemoryException(
                MemoryText.Explain("Improving a guide", MemoryText.FormatBytes(bytes), sampler.Context));
        }
    }

    /// <summary>
    /// Time is cut as finely as the paths can bear. Feedback changes fast just before a gate, a leap and the end, so there
    /// the cuts are 1, 2, 4, … steps back.
    /// </summary>
    private void Improve(Guide guide, Paths[] drawn, bool withFeedback)
    {
        const int PathsPerUnknown = 6;
        var weights = Weights.Tempered(drawn);
        int unknowns = diffusion.Controls * (withFeedback ? 1 + diffusion.Start.Count : 1);
        double bearable = weights.EffectiveSize / (PathsPerUnknown * unknowns);
        int count = 1 << (int)Math.Log2(Math.Clamp(bearable, FewestStretches, MostStretches));
        List<int> cuts = [.. EvenCuts(count)];
        int[] leaps = new Leaps(diffusion, guide).Steps;
        int[] lastSteps = [.. guide.Walls.Keys, .. leaps, .. leaps.Select(leap => leap - 1)];
        int[] ends = [StepCount, .. lastSteps.Select(step => step + 1 - diffusion.FirstStep)];
        cuts.AddRange(ends);
        for (int back = 1; withFeedback && back < 4 * StepCount / count; back *= 2)
        {
            cuts.AddRange(ends.Select(end => end - back));
        }

        new Regression(diffusion, guide, drawn, weights).Improve(Split(cuts), withFeedback && bearable >= 1);
    }

    /// <summary>The chunks' batches as one.</summary>
    private static double[] Join(IEnumerable<double[]> batches)
    {
        double[][] all = [.. batches];
        var joined = new double[all.Length * all[0].Length];
        for (int start = 0; start < joined.Length; start += Paths.ChunkSize)
        {
            (int coordinate, int chunk) = Math.DivRem(start / Paths.ChunkSize, all.Length);
            new Batch(all[chunk], Paths.ChunkSize)[coordinate].CopyTo(joined.AsSpan(start));
        }

        return joined;
    }

    /// <summary>Light routes get fewer paths.</summary>
    private Paths[] DrawShare(Mixture mixture, int route, int fewestChunks, int mostChunks)
    {
        int chunks = (int)(1.5 * mostChunks * Math.Sqrt(mixture.Shares[route]));
        return sampler.DrawPart(mixture, route, Math.Clamp(chunks, fewestChunks, mostChunks));
    }

    private Paths[] DrawUnhindered(Guide guide, int chunks, bool withRunningCost)
    {
        Paths[] drawn = sampler.DrawMissed(guide, Mixture.Empty, 0, chunks);
        foreach (Paths chunk in drawn)
        {
            Array.Clear(chunk.Hits);
            Lanes.AddScaled(chunk.RunningCosts, withRunningCost ? 0 : 1, chunk.LogWeights);
        }

        return drawn;
    }

    private IEnumerable<int> EvenCuts(int count) => Enumerable.Range(0, count).Select(stretch => stretch * StepCount / count);

    private int[][] Split(IEnumerable<int> cuts)
    {
        int[] ends = [0, .. cuts.Where(cut => cut > 0).Append(StepCount).Distinct().Order()];
        return [.. ends.Zip(ends.Skip(1), (start, end) => Enumerable.Range(start, end - start).ToArray())];
    }
}
