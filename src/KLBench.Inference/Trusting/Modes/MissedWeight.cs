using KLBench.Numerics;

namespace KLBench.Inference;

/// <summary>
/// Looks for weight that a sampler of a factor graph has missed. Each guide that it finds gives importance
/// samples, which weigh a set B of joint states. The sampler's own draws say what share P(B) it gives to that set. If
/// <code>
/// ⟨1_B ψ / q⟩_q  &gt;  Z · P(B)
/// </code>
/// by more than their errors, then B is from now on weighed by those samples, and only the rest by the sampler.
/// </summary>
public sealed class MissedWeight
{
    /// <summary>The draws that a sampler should hand over.</summary>
    public const int DrawsWanted = 1024;

    private const int FewDraws = 32;
    private const int MostModes = 24;
    private const int FewestNearStarts = 12;
    private const double BytesPerEntry = 300;

    // In nats: a mode is left if its first few draws lie this far below Z.
    private const double Hopeless = 6.5;

    // In nats: a mode whose single draws differ by this much is only worth its time as a check on some other estimate.
    private const double WidestSpread = 6;

    // An estimate whose passes differ widely is taken to be at most this many nats too high.
    private const double Roughness = 2;

    private readonly PrunedGraph graph;
    private readonly Effort effort;
    private readonly SolverContext context;
    private readonly List<Mode> modes = [];
    private readonly Queue<Mode> postponed = [];

    // The sampler's own, and then one for each mode.
    private readonly List<Part> parts = [];
    private readonly Mode[] found = [];
    private GraphEstimate reviewed;
    private Guide? plain;
    private int tried;
    private bool isFinished;

    /// <param name="graph">The graph.</param>
    /// <param name="own">What the sampler has found.</param>
    /// <param name="draws">Joint states from all of it.</param>
    /// <param name="effort">What the search and its samples may take.</param>
    /// <param name="context">The solve.</param>
    public MissedWeight(PrunedGraph graph, GraphEstimate own, IReadOnlyList<Draw> draws, Effort effort, SolverContext context)
    {
        (this.graph, reviewed, this.effort, this.context) = (graph, own, effort, context);
        parts.Add(new Part(draws));
        if (BytesPerEntry * graph.LogWeights.Values.Length < context.MemoryBudgetBytes)
        {
            Search(nearWork: Math.Clamp(effort.Spent / 4, 5e7, 1e9));
            Refine();
            found = [.. modes];
        }
    }

    /// <summary>For each part, what its sampler has found over all the joint states that it reaches.</summary>
    private IEnumerable<Trust> Weights => modes.Select(mode => mode.Mean.Trust).Prepend(reviewed.OfLogZ);

    /// <summary>The first part that has weight.</summary>
    private int Home => double.IsFinite(reviewed.OfLogZ.Mean) ? 0 : 1;

    /// <summary>An estimate from the modes alone. Null if none was found that comes near a lower bound.</summary>
    public static GraphEstimate? Survey(PrunedGraph graph, double lower, Effort effort, SolverContext context)
    {
        static Probabilities Flat(Ragged<double> layout)
        {
            IEnumerable<int> lengths = Enumerable.Range(0, layout.Count).Select(row => layout[row].Length);
            return new([.. lengths.SelectMany(length => Enumerable.Repeat(1.0 / length, length))], layout.Like<double>().Values);
        }

        var nothing = new GraphEstimate(
            new Trust(double.NegativeInfinity, Error: 0, Passes: 0) { Lower = lower, Tolerance = Trust.Negligible },
            Flat(graph.Unary),
            context.Wanted.HasFlag(Answers.FactorMarginals) ? Flat(graph.LogWeights) : null,
            Tolerance: Trust.Negligible / 2);
        var search = new MissedWeight(graph, nothing, [], effort, context);
        GraphEstimate unbounded = nothing with { OfLogZ = nothing.OfLogZ with { Lower = double.NegativeInfinity } };
        return search.modes.Count > 0 ? search.Amend(unbounded) : null;
    }

    /// <summary>
    /// The sampler's estimate with all that it missed. Beside a mode, it counts only the samples up to the last
    /// <see cref="Review"/>: later ones may have found that mode too, which would then count twice.
    /// </summary>
    public GraphEstimate Amend(GraphEstimate own)
    {
        Trust trust = own.OfLogZ with { Found = isFinished ? double.NegativeInfinity : null };
        GraphEstimate counted = own.Factors is null ? reviewed with { Factors = null } : reviewed;
        if (modes.Count == 0)
        {
            return own with { OfLogZ = trust };
        }

        bool isRough = modes.Index().Any(mode => mode.Item.IsRough && Counts(mode.Index + 1));
        trust = isRough ? trust with { Flaw = "The samples of one mode differ too widely to weigh it." } : trust;
        return new Mixture(parts, [counted, .. modes.Select(mode => mode.Estimate)]).Sum(trust);
    }

    /// <summary>Asks again which of the modes the sampler misses, now that it has more samples.</summary>
    public void Review(GraphEstimate own, IReadOnlyList<Draw> draws)
    {
        if (found.Length == 0)
        {
            return;
        }

        // A review that is cancelled leaves the search unfinished.
        bool wasFinished = isFinished;
        (isFinished, reviewed) = (false, own);
        modes.Clear();
        parts.Clear();
        parts.Add(new Part(draws));
        CompleteDraws();
        Array.ForEach(found, AdoptIfMissed);
        isFinished = wasFinished;
    }

    /// <summary>Searches from the sampler's marginals, and then from those of each mode that it takes on.</summary>
    private void Search(double nearWork)
    {
        var search = new GuideSearch(graph, effort, context);
        void Follow(Guide? guide)
        {
            if (guide is not null)
            {
                Try(new Mode(graph, search.Tries, guide, tried++, reviewed.Factors is not null, context));
            }
        }

        plain = search.Settle(new(Beliefs: null));
        CompleteDraws();
        Follow(plain);
        for (int origin = 0; origin <= modes.Count; origin++)
        {
            Ragged<double> known = MarginalsOf(origin);
            Follow(Counts(origin) ? search.Relax(known) : null);
            double end = effort.Spent + (nearWork / (1 + origin));
            IEnumerable<GuideSearch.Start> near =
                search.NearStarts(known).TakeWhile((_, index) => index < FewestNearStarts || effort.Spent < end);
            IEnumerable<GuideSearch.Start> partial = origin == Home ? search.HalfStarts(known) : Crosses(search, origin);
            IEnumerable<GuideSearch.Start> far = search.GateStarts(known).Concat(search.FarStarts(known));
            foreach (GuideSearch.Start start in Counts(origin) ? far.Concat(partial).Concat(near) : [])
            {
                if (effort.Left <= 0 || modes.Count > MostModes)
                {
                    return;
                }

                Follow(search.Settle(start));
                while (modes.Count > 0 && postponed.TryDequeue(out Mode? mode))
                {
                    Try(mode);
                }
            }
        }

        isFinished = true;
    }

    /// <summary>A mode with each earlier one, if together they would count: changes that are independent multiply.</summary>
    private IEnumerable<GuideSearch.Start> Crosses(GuideSearch search, int part)
    {
        double[] logs = [.. Weights.Select(weight => weight.Mean)];
        double negligible = LogDomain.Sum(logs) + Math.Log(Trust.Negligible / 2);
        return from other in Enumerable.Range(0, part)
               where other > Home && logs[part] + logs[other] - logs[Home] > negligible
               select search.Cross(MarginalsOf(part), MarginalsOf(other), MarginalsOf(Home));
    }

    private Ragged<double> MarginalsOf(int part) =>
        graph.Unary.With([.. (part == 0 ? reviewed : modes[part - 1].Estimate).Variables.Means]);

    /// <summary>Any fixed point of BP is exact on the hanging trees.</summary>
    private void CompleteDraws()
    {
        var random = new SeededRandom(context.Seed, stream: 76);
        foreach (int[][] draws in parts[0].Draws.Where(draw => draw.Contains(-1)).Chunk(FewDraws))
        {
            plain?.Complete(draws, random);
        }
    }

    /// <summary>Whether later modes have left a part anything.</summary>
    private bool Counts(int part) => part == 0 || parts[part].Kept.Share > 0.5;

    private void Try(Mode mode)
    {
        GraphEstimate all = Amend(reviewed);
        LogMean few = mode.Glance(FewDraws, effort);
        double glance = few.LogZ ?? double.NegativeInfinity;
        if (few.Spread > WidestSpread && double.IsNegativeInfinity(all.OfLogZ.Mean))
        {
            postponed.Enqueue(mode);
            return;
        }

        double negligible = all.OfLogZ.Mean + Math.Log(Trust.Negligible / 2);
        if (glance > all.OfLogZ.LogZ - Hopeless && glance > LogDomain.Sum([RoughlyKnown(mode), negligible]))
        {
            mode.Extend(Mode.PassesKept, effort);
            AdoptIfMissed(mode);
        }
    }

    /// <summary>The mode has had its first passes. Weights are compared in a unit that is about Z.</summary>
    private void AdoptIfMissed(Mode mode)
    {
        Trust weight = mode.Mean.Trust;
        double logUnit = Math.Max(Amend(reviewed).OfLogZ.Mean, weight.Mean);
        double least = Math.Exp(weight.Mean - logUnit) * Math.Max(1 - (Trust.Slack * weight.Error), Math.Exp(-Roughness));
        if (!(least > Trust.Negligible))
        {
            return;
        }

        bool[][] covered = [.. parts.Select(part => mode.Covers(part.Draws, effort))];
        double most = 0;
        foreach ((Part part, Trust own, bool[] isCovered) in parts.Zip(Weights, covered))
        {
            (double share, double ofShare) = part.ShareOf(isCovered);
            double error = double.Hypot(ofShare, share * Math.Min(1, own.Error));
            most += Math.Exp(own.Mean - logUnit) * (share + (Trust.Slack * error));
        }

        if (least > most)
        {
            foreach ((Part part, bool[] isCovered) in parts.Zip(covered))
            {
                part.GiveUp(isCovered);
            }

            parts.Add(new Part(mode.Draws));
            modes.Add(mode);
        }
    }

    /// <summary>The log of the weight that the parts give to a mode, by a few of their draws.</summary>
    private double RoughlyKnown(Mode mode) => LogDomain.Sum(
    [
        .. parts.Zip(Weights, (part, own) => part.Spaced(FewDraws) is { Length: > 0 } few
            ? own.Mean + Math.Log(part.Kept.Share * mode.Covers(few, effort).Count(isIn => isIn) / few.Length)
            : double.NegativeInfinity),
    ]);

    /// <summary>Samples the mode whose error counts most, until they all leave room for the sampler's own.</summary>
    private void Refine()
    {
        const double Room = 0.7;
        while (modes.Count > 0)
        {
            double logZ = Amend(reviewed).OfLogZ.Mean;
            double Shortfall(Mode mode, int index)
            {
                GraphEstimate own = mode.Estimate;
                double share = parts[index + 1].Kept.Share * Math.Exp(own.OfLogZ.Mean - logZ);
                double ofLogZ = own.OfLogZ.Error / reviewed.OfLogZ.Tolerance;
                double errors = Math.Max(ofLogZ, own.LargestError / reviewed.Tolerance) / Room;
                double passes = share > Trust.Negligible ? (double)Trust.FewestPasses / mode.Mean.Count : 0;
                return Math.Max(passes, mode.IsRough ? 0 : share * errors * errors);
            }

            (Mode worst, double shortfall) = modes.Zip(modes.Select(Shortfall)).MaxBy(pair => pair.Second);
            if (!(shortfall > 1) || effort.Left < Mode.PassesKept * worst.PassWork)
            {
                return;
            }

            worst.Extend(Mode.PassesKept, effort);
        }
    }
}
