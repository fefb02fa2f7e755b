using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.MonteCarlo;

/// <summary>
/// One sweep from the start to the horizon. In each turn every particle makes every move, equal states merge, and about as many
/// as the width are kept. A state is kept with a chance that grows with its weight times its look-ahead, and its weight is then
/// divided by that chance, so that the estimate of Z has no bias (Fearnhead and Clifford, 2003). Several look-aheads each choose
/// a share of the particles.
/// </summary>
internal sealed class Pass(Turns turns, IReadOnlyList<Lookahead> guides, int width, SeededRandom random)
{
    // In nanoseconds, roughly.
    private const double MoveWork = 25;
    private const double CandidateWork = 70;
    private const double RivalWork = 25;
    private const double CoordinateWork = 2;
    private const double TurnWork = 1500;

    // The share of the particles that is chosen by a low power of the priorities, in case the look-ahead is wrong.
    private const double DefensiveShare = 0.4;
    private const double DefensivePower = 0.25;
    private const double SmallestPriority = 1e-280;

    // Each turn's defence adds noise, so many agents over many turns share the defence of a step between them.
    private readonly double defensiveShare = DefensiveShare / Math.Clamp(turns.Count / 100.0, 1, turns.AgentCount);
    private readonly int length = turns.Start.Length;
    private readonly Candidates candidates = new(turns, random);
    private readonly List<Layer> layers = [];
    private readonly List<Particle> particles = [];
    private readonly List<int> states = [];
    private readonly Strata? strata = guides.Any(guide => guide.IsStratified) ? new Strata(turns) : null;
    private Arrival[] arrivals = [];
    private double[] logWeights = [];
    private double[] chances = [];
    private double[] priorities = [];
    private double[] raised = [];
    private int[] numbers = [];
    private bool hasDropped;

    /// <summary>The states of each layer that are set aside to learn from.</summary>
    public int SampleSize { get; init; }

    /// <summary>Whether it gives up where it would have to drop a state.</summary>
    public bool MustKeepAll { get; init; }

    /// <summary>The different states that were reached, over all turns.</summary>
    public long Weighed { get; private set; }

    public double Work => (TurnWork * layers.Count) + (MoveWork * candidates.MoveCount)
        + (Weighed * (CandidateWork + (CoordinateWork * length) + guides.Sum(WorkOf)));

    /// <summary>Null if it gave up, or was told to stop.</summary>
    /// <param name="shouldStop">Is asked at each turn, with the memory of the layers so far.</param>
    public Lattice? Run(Func<double, bool> shouldStop)
    {
        Begin();
        double bytes = 0;
        for (int turn = 0; turn < turns.Count && particles.Count > 0; turn++)
        {
            candidates.Clear();
            for (int from = 0; from < particles.Count; from++)
            {
                candidates.Expand(turn, from, particles[from], CollectionsMarshal.AsSpan(states).Slice(from * length, length));
            }

            int alive = Weigh(turn + 1);
            bool isThinned = alive > width && turn + 1 < turns.Count;
            if ((isThinned && MustKeepAll) || shouldStop(bytes))
            {
                return null;
            }

            SetChances(turn + 1, isThinned);
            layers.Add(Keep(turn + 1));
            bytes += layers[^1].Bytes;
        }

        Wide total = particles.Aggregate(default(Wide), (sum, particle) => sum + particle.Weight);
        Wide certain = particles.Aggregate(default(Wide), (sum, particle) => sum + particle.Certain);
        return new Lattice(turns, layers, total.Log(), certain.Log(), IsWhole: !hasDropped);
    }

    private double WorkOf(Lookahead guide) =>
        guide.Work + (guide == guides[0] ? 0 : RivalWork) + (guide.IsStratified ? 2 * CoordinateWork * length : 0);

    private void Begin()
    {
        double cost = turns.Arrive(0, turns.Start).Cost;
        var start = new Particle { Key = turns.KeyOf(turns.Start), Weight = Wide.Exp(-cost), Certain = Wide.Exp(-cost) };
        particles.AddRange(start.Weight.IsZero ? [] : [start]);
        states.AddRange(turns.Start);
        layers.Add(new Layer([new Node(start.Key, cost, 1, -cost)], [], turns.Start, turns.Start));
    }

    /// <summary>Finds each candidate's cost, and its log priority by the first guide. Returns how many may go on.</summary>
    private int Weigh(int turn)
    {
        int count = candidates.Count;
        if (count > arrivals.Length)
        {
            (logWeights, priorities) = (new double[2 * count], new double[2 * count]);
            (chances, raised) = (new double[2 * count], new double[2 * count]);
            (arrivals, numbers) = (new Arrival[2 * count], new int[2 * count]);
        }

        int alive = 0;
        for (int candidate = 0; candidate < count; candidate++)
        {
            ReadOnlySpan<int> state = candidates.State(candidate);
            Arrival arrival = turns.Arrive(turn, state);
            double ahead = guides[0].From(turn, state, arrival);
            arrivals[candidate] = double.IsPositiveInfinity(ahead) ? arrival with { Cost = ahead } : arrival;
            logWeights[candidate] = candidates.Particles[candidate].Weight.Log();
            priorities[candidate] = logWeights[candidate] - ahead;
            alive += double.IsPositiveInfinity(ahead) ? 0 : 1;
        }

        Weighed += count;
        return alive;
    }

    /// <summary>A candidate is kept if its raised chance ends above 0, which has the probability of their ratio.</summary>
    private void SetChances(int turn, bool isThinned)
    {
        Span<double> own = chances.AsSpan(0, candidates.Count);
        own.Fill(isThinned ? 0 : 1);
        foreach (Lookahead guide in isThinned ? guides : [])
        {
            AddChances(turn, guide);
        }

        for (int candidate = 0; candidate < own.Length; candidate++)
        {
            own[candidate] = double.IsPositiveInfinity(arrivals[candidate].Cost) ? 0 : own[candidate];
        }

        own.CopyTo(raised);
        if (isThinned)
        {
            Resampling.Thin(raised.AsSpan(0, own.Length), width, random);
            hasDropped = true;
        }
    }

    private void AddChances(int turn, Lookahead guide)
    {
        Span<double> logs = priorities.AsSpan(0, candidates.Count);
        for (int candidate = 0; guide != guides[0] && candidate < logs.Length; candidate++)
        {
            logs[candidate] = logWeights[candidate] - guide.From(turn, candidates.State(candidate), arrivals[candidate]);
        }

        double share = 1.0 / guides.Count;
        if (guide.IsStratified)
        {
            strata?.Rank(candidates, arrivals, logs);
            AddChances(logs, power: 1, share);
            return;
        }

        AddChances(logs, power: 1, (1 - defensiveShare) * share);
        AddChances(logs, DefensivePower, defensiveShare * share);
    }

    /// <summary>Adds a power of some priorities, scaled so that it alone would keep a share of the width.</summary>
    private void AddChances(ReadOnlySpan<double> logs, double power, double share)
    {
        Span<double> own = raised.AsSpan(0, logs.Length);
        TensorPrimitives.Subtract(logs, Math.Max(TensorPrimitives.Max(logs), double.MinValue), own);
        TensorPrimitives.Multiply(own, power, own);
        TensorPrimitives.Max(own, Math.Log(SmallestPriority), own);
        TensorPrimitives.Exp<double>(own, own);
        double scale = 1 / Resampling.Threshold(own, Math.Max(1, (int)(share * width)));
        TensorPrimitives.MultiplyAdd(own, scale, chances.AsSpan(0, logs.Length), chances);
    }

    private Layer Keep(int turn)
    {
        particles.Clear();
        states.Clear();
        var nodes = new Node[candidates.Count - raised.AsSpan(0, candidates.Count).Count(0)];
        for (int candidate = 0; candidate < candidates.Count; candidate++)
        {
            numbers[candidate] = raised[candidate] > 0 ? particles.Count : -1;
            if (raised[candidate] > 0)
            {
                Particle particle = candidates.Particles[candidate];
                double chance = chances[candidate] / raised[candidate];
                var weight = Wide.Exp(-arrivals[candidate].Cost);
                particle.Certain *= weight;
                particle.Weight *= weight / Wide.From(chance);
                nodes[particles.Count] = new Node(particle.Key, arrivals[candidate].Cost, chance, particle.Weight.Log());
                particles.Add(particle);
                states.AddRange(candidates.State(candidate));
            }
        }

        return new Layer(nodes, KeptArcs(), turns.BeginsStep(turn) ? [.. states] : [], Sample());
    }

    private Arc[] KeptArcs()
    {
        int count = 0;
        foreach (Arc arc in candidates.Arcs)
        {
            count += numbers[arc.To] >= 0 ? 1 : 0;
        }

        var arcs = new Arc[count];
        count = 0;
        foreach (Arc arc in candidates.Arcs)
        {
            if (numbers[arc.To] >= 0)
            {
                arcs[count++] = arc with { To = numbers[arc.To] };
            }
        }

        return arcs;
    }

    /// <summary>Half from the kept states and half from all, since the look-ahead has to tell the two apart.</summary>
    private int[] Sample()
    {
        var sample = new List<int>();
        int kept = Math.Min(SampleSize / 2, particles.Count);
        for (int pick = 0; pick < kept; pick++)
        {
            int particle = (int)((long)pick * particles.Count / kept);
            sample.AddRange(CollectionsMarshal.AsSpan(states).Slice(particle * length, length));
        }

        int others = Math.Min(SampleSize / 2, candidates.Count);
        for (int pick = 0; pick < others; pick++)
        {
            sample.AddRange(candidates.State(others == candidates.Count ? pick : random.Next(candidates.Count)));
        }

        return [.. sample];
    }
}
