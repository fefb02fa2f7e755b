using System.Diagnostics;
using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.MonteCarlo;

/// <summary>Runs independent passes on the threads, within the memory and the time, and counts their work.</summary>
internal sealed class PassRunner(Turns turns, Effort effort, bool countsWork, SolverContext context)
{
    // The lattices in memory at once: the best so far, one to learn from, one under way, and as much for the collector.
    private const double LatticesHeld = 5;

    // The share of the time that is kept for the policy and the marginals.
    private const double SpareShare = 0.04;

    private readonly TimeSpan? spare = SpareShare * context.TimeLeft();
    private double bytesPerParticle;
    private double secondsPerParticle;
    private int used;

    /// <summary>In nanoseconds, roughly, as in the latest passes.</summary>
    public double WorkPerParticle { get; private set; }

    public double Room => context.MemoryBudgetBytes / LatticesHeld;

    /// <summary>The widest pass that the memory allows.</summary>
    public double MostParticles => 0.8 * Room / Math.Max(1, bytesPerParticle);

    /// <summary>The particles that the effort still allows over all passes, or the time at the pace of the latest.</summary>
    public double Affordable => countsWork || secondsPerParticle == 0
        ? effort.Left / Math.Max(1, WorkPerParticle)
        : (context.TimeLeft() - spare)?.TotalSeconds / secondsPerParticle ?? 0;

    public double AffordableWork => Affordable * WorkPerParticle;

    public void Spend(double work) => effort.Spend(work);

    public bool IsLate() => context.Cancellation.IsCancellationRequested || context.TimeLeft() <= spare;

    /// <summary>Whether every pass finished. Those that did are handed on in an order that no thread affects.</summary>
    /// <param name="count">The number of passes.</param>
    /// <param name="plan">What each is to be like.</param>
    /// <param name="take">Takes each lattice, with its probabilities if the plan asks for them.</param>
    /// <param name="nextCount">Gives the size of a further batch, or 0. Threads go ahead without waiting for it.</param>
    public bool Run(int count, PassPlan plan, Action<Lattice, double[]?> take, Func<int>? nextCount = null)
    {
        var batch = new Batch(count);
        bool Take(Outcome outcome)
        {
            used++;
            batch.Add(outcome);
            effort.Spend(outcome.Work);
            if (outcome.Lattice is { } lattice)
            {
                bytesPerParticle = lattice.Bytes / plan.Width;
                take(lattice, outcome.Shares);
            }

            if (!batch.IsWhole)
            {
                return !batch.IsOver;
            }

            if (plan.SetsPace)
            {
                WorkPerParticle = batch.WorkPerPass / plan.Width;
                secondsPerParticle = batch.SecondsPerPass / plan.Width;
            }

            int next = nextCount?.Invoke() ?? 0;
            batch = next > 0 ? new Batch(next) : batch;
            return next > 0;
        }

        int first = used;
        int held = (int)Math.Clamp(MostParticles / plan.Width * 2, 1, context.Threads + 1.0);
        int most = nextCount is null ? count : int.MaxValue;
        Outcome Make(int number, int lane, CancellationToken cancellation) => RunOne(first + number, plan, cancellation);
        new Pipeline<Outcome>(Make, Take) { Count = most, Lanes = Math.Min(held, most), MostHeld = held }.Run(context);
        return batch.IsWhole;
    }

    private Outcome RunOne(int number, PassPlan plan, CancellationToken cancellation)
    {
        bool ShouldStop(double bytes)
        {
            cancellation.ThrowIfCancellationRequested();
            return bytes > Room || (!plan.MayOverrun && IsLate());
        }

        var pass = new Pass(turns, plan.Guides, plan.Width, new SeededRandom(context.Seed, stream: 1000 + number))
        {
            SampleSize = plan.SampleSize,
            MustKeepAll = plan.MustKeepAll,
        };
        Lattice? lattice = pass.Run(ShouldStop);
        return new Outcome(lattice, lattice is { GetsThrough: true } ? plan.Shares?.Of(lattice) : null, pass.Work);
    }

    private sealed record Outcome(Lattice? Lattice, double[]? Shares, double Work);

    /// <summary>Some passes that were asked for together, and what they have cost so far.</summary>
    private sealed class Batch(int count)
    {
        private readonly Stopwatch clock = Stopwatch.StartNew();
        private int ended;
        private int finished;
        private double work;

        public bool IsOver => ended == count;

        /// <summary>Whether it is over, and no pass gave up.</summary>
        public bool IsWhole => finished == count;

        public double WorkPerPass => work / count;

        public double SecondsPerPass => clock.Elapsed.TotalSeconds / count;

        public void Add(Outcome outcome)
        {
            ended++;
            finished += outcome.Lattice is null ? 0 : 1;
            work += outcome.Work;
        }
    }
}

/// <summary>The settings of some passes.</summary>
internal sealed record PassPlan(IReadOnlyList<Lookahead> Guides, int Width)
{
    /// <inheritdoc cref="Pass.SampleSize"/>
    public int SampleSize { get; init; }

    /// <inheritdoc cref="Pass.MustKeepAll"/>
    public bool MustKeepAll { get; init; }

    /// <summary>For a first answer, which is better late than never.</summary>
    public bool MayOverrun { get; init; }

    /// <summary>Whether later passes will take about as long for each particle.</summary>
    public bool SetsPace { get; init; } = true;

    public Shares? Shares { get; init; }
}
