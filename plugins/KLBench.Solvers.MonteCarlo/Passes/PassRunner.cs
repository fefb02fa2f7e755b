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
    private int started;

    /// <summary>In nanoseconds, roughly, as in the latest passes.</summary>
    public double WorkPerParticle { get; private set; }

    public double Room => context.MemoryBudgetBytes / LatticesHeld;

    /// <summary>The widest pass that the memory allows.</summary>
    public double MostParticles => 0.8 * Room / Math.Max(1, bytesPerParticle);

    /// <summary>The particles that the effort still allows over all passes, or the time at the pace of the latest.</summary>
    public double Affordable => countsWork || secondsPerParticle == 0
        ? effort.Left / Math.Max(1, WorkPerParticle)
        : (context.TimeLeft() - spare)?.TotalSeconds / secondsPerParticle ?? 0;

    public bool IsLate() => context.Cancellation.IsCancellationRequested || context.TimeLeft() <= spare;

    /// <summary>Whether every pass finished. Those that did are handed on in an order that no thread affects.</summary>
    /// <param name="count">The number of passes.</param>
    /// <param name="plan">What each is to be like.</param>
    /// <param name="take">Takes each lattice, with its probabilities if the plan asks for them.</param>
    public bool Run(int count, PassPlan plan, Action<Lattice, double[]?> take)
    {
        int lanes = (int)Math.Clamp(MostParticles / plan.Width * 2, 1, context.Threads);
        (int first, int finished, double work) = (started, 0, 0);
        long began = Stopwatch.GetTimestamp();
        started += count;
        foreach (int[] group in Enumerable.Range(first, count).Chunk(lanes))
        {
            var outcomes = new (Lattice? Lattice, double[]? Shares, double Work)[group.Length];
            Threads.For(context, group.Length, lane => outcomes[lane] = RunOne(group[lane], plan));
            foreach ((Lattice? lattice, double[]? shares, double own) in outcomes)
            {
                work += own;
                effort.Spend(own);
                if (lattice is not null)
                {
                    finished++;
                    bytesPerParticle = lattice.Bytes / plan.Width;
                    take(lattice, shares);
                }
            }
        }

        if (finished == count)
        {
            WorkPerParticle = work / count / plan.Width;
            secondsPerParticle = Stopwatch.GetElapsedTime(began).TotalSeconds / count / plan.Width;
        }

        return finished == count;
    }

    private (Lattice?, double[]?, double) RunOne(int number, PassPlan plan)
    {
        bool ShouldStop(double bytes)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            return bytes > Room || (!plan.MayOverrun && IsLate());
        }

        var pass = new Pass(turns, plan.Lookahead, plan.Width, new SeededRandom(context.Seed, stream: 1000 + number))
        {
            SampleSize = plan.SampleSize,
            MustKeepAll = plan.MustKeepAll,
        };
        Lattice? lattice = pass.Run(ShouldStop);
        return (lattice, lattice is { GetsThrough: true } ? plan.Shares?.Of(lattice) : null, pass.Work);
    }
}

/// <summary>The settings of some passes.</summary>
internal sealed record PassPlan(Lookahead Lookahead, int Width)
{
    /// <inheritdoc cref="Pass.SampleSize"/>
    public int SampleSize { get; init; }

    /// <inheritdoc cref="Pass.MustKeepAll"/>
    public bool MustKeepAll { get; init; }

    /// <summary>For a first answer, which is better late than never.</summary>
    public bool MayOverrun { get; init; }

    public Shares? Shares { get; init; }
}
