using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.Gibbs;

/// <summary>The chains on their common ladder, with what they have counted since it last changed.</summary>
internal sealed class Ensemble
{
    private readonly Core core;
    private readonly SolverContext context;
    private double sharedWork;

    public Ensemble(Core core, Moves moves, IReadOnlyList<int[]> starts, SolverContext context)
    {
        this.core = core;
        this.context = context;
        double cacheBytes = Math.Min(256 << 20, context.MemoryBudgetBytes / 4.0) / starts.Count;
        MarkovChain Start(int[] states, int index) => new(
            core, moves, Walker.At(core, states), new SeededRandom(context.Seed, 200 + index), cacheBytes, MarkovChain.MostArcs);
        Chains = [.. starts.Select(Start)];
        Ladder = Ladder.Guess(core, 1);
    }

    public MarkovChain[] Chains { get; }

    public Ladder Ladder { get; private set; }

    public Moves Moves => Chains[0].Moves;

    public Tally[] Tallies { get; private set; } = [];

    public int BatchSweeps { get; private set; }

    /// <summary>The even number of batches that every chain has finished.</summary>
    public int BatchCount => Tallies.Length == 0 ? 0 : Tallies.Min(tally => tally.Batches.Count) / 2 * 2;

    public int CountedSweeps => BatchCount * BatchSweeps;

    /// <summary>The times that a state has come up through all levels since the counts were last forgotten.</summary>
    public int Arrivals => Chains.Sum(chain => chain.Arrivals);

    /// <summary>Those before that, on the same ladder.</summary>
    public int EarlierArrivals { get; private set; }

    public double Work => sharedWork + Chains.Sum(chain => chain.Work);

    /// <summary>For each gap between levels, the mean chance that a swap is refused.</summary>
    public double[] Rejections =>
    [
        .. Enumerable.Range(0, Ladder.Count - 1)
            .Select(gap => Chains.Average(chain => chain.Rejections[gap] / Math.Max(1, chain.SweepsOnLadder))),
    ];

    /// <summary>Forgets the counts, and keeps the states.</summary>
    public void Restart(Ladder ladder, int batchSweeps, Moves? moves = null)
    {
        Tallies = [];
        EarlierArrivals = ladder == Ladder ? EarlierArrivals + Arrivals : 0;
        moves ??= Moves;
        bool isWeighed = ladder == Ladder && moves == Moves;
        sharedWork += isWeighed ? 0 : MarkovChain.WeighWork * moves.Whole?.Prepare(ladder) ?? 0;
        foreach (MarkovChain chain in Chains)
        {
            chain.Moves = moves;
            chain.Use(ladder);
        }

        (Ladder, BatchSweeps) = (ladder, batchSweeps);
        Tallies = [.. Chains.Select(_ => new Tally(core, ladder))];
    }

    /// <summary>A batch at a time in every chain, so that little is lost when the time runs out.</summary>
    public void Fill(int batchCount) => Threads.InTurns(context, Chains.Length, index =>
    {
        Tallies[index].Extend(Chains[index], BatchSweeps, context.Cancellation);
        return Tallies[index].Batches.Count < batchCount;
    });

    /// <summary>Makes room for as many sweeps again.</summary>
    public void Halve()
    {
        Array.ForEach(Tallies, tally => tally.Halve());
        BatchSweeps *= 2;
    }
}
