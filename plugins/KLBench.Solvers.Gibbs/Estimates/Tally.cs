using System.Numerics;
using KLBench.Numerics;

namespace KLBench.Solvers.Gibbs;

/// <summary>One chain's sums, in a fixed number of consecutive batches, whose spread gives the standard errors.</summary>
internal sealed class Tally(Core core, Ladder ladder)
{
    public const int BatchCount = 16;

    private readonly bool countsHottest = ladder.Count > 1 || core.IsFlat;

    public List<Batch> Batches { get; } = [];

    /// <summary>Adds a batch of some sweeps.</summary>
    public void Extend(MarkovChain chain, int sweeps, CancellationToken cancellation)
    {
        var batch = new Batch(core, ladder.Count - 1);
        for (int sweep = 0; sweep < sweeps; sweep++)
        {
            chain.Sweep(cancellation);
            Record(chain.Walkers, batch);
            if (sweep % (1 + ((sweeps - 1) / Batch.MostDraws)) == 0)
            {
                batch.Draws.Add([.. chain.Walkers[^1].States.Select((state, at) => core.Trees.Degrees[at] > 0 ? state : -1)]);
            }
        }

        Batches.Add(batch);
    }

    /// <summary>Merges the batches in pairs, to make room for as many sweeps again.</summary>
    public void Halve()
    {
        Batch[] merged = [.. Batches.Chunk(2).Select(pair => pair[0].Absorb(pair[1]))];
        Batches.Clear();
        Batches.AddRange(merged);
    }

    private void Record(ReadOnlySpan<Walker> walkers, Batch batch)
    {
        (int[] cells, int[] hottest) = (walkers[^1].Cells, walkers[0].States);
        int[] visits = batch.Cells;
        foreach (int factor in core.Trees.Core)
        {
            visits[cells[factor]]++;
        }

        foreach (int variable in countsHottest ? core.Trees.CoreVariables : [])
        {
            batch.HotStates[core.Graph.Unary.Start(variable) + hottest[variable]]++;
        }

        for (int gap = 0; gap < ladder.Count - 1; gap++)
        {
            double half = (ladder.Powers[gap + 1] - ladder.Powers[gap]) / 2;
            batch.Ups[gap] += Wide.Exp(half * walkers[gap].LogWeight);
            batch.Downs[gap] += Wide.Exp(-half * walkers[gap + 1].LogWeight);
        }
    }
}

/// <summary>Sums over consecutive sweeps.</summary>
internal sealed class Batch(Core core, int gapCount)
{
    public const int MostDraws = 16;

    public List<int[]> Draws { get; private set; } = [];

    /// <summary>Visits to each cell at β = 1.</summary>
    public int[] Cells { get; } = new int[core.LogWeights.Values.Length];

    /// <summary>Visits to each state of each variable at the lowest level.</summary>
    public int[] HotStates { get; } = new int[core.Graph.Unary.Values.Length];

    /// <summary>For each gap, Σ ψ^{Δβ/2} at the level below.</summary>
    public Wide[] Ups { get; } = new Wide[gapCount];

    /// <summary>For each gap, Σ ψ^{−Δβ/2} at the level above.</summary>
    public Wide[] Downs { get; } = new Wide[gapCount];

    public Batch Absorb(Batch other)
    {
        Draws = [.. Draws.Concat(other.Draws).Where((_, draw) => draw % 2 == 0)];
        Add(Cells, other.Cells);
        Add(HotStates, other.HotStates);
        Add(Ups, other.Ups);
        Add(Downs, other.Downs);
        return this;
    }

    private static void Add<T>(T[] sums, T[] more)
        where T : IAdditionOperators<T, T, T>
    {
        for (int index = 0; index < sums.Length; index++)
        {
            sums[index] += more[index];
        }
    }
}
