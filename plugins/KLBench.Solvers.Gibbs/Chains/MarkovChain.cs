using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.Gibbs;

/// <summary>One chain: a walker at each level. It shares nothing that changes, so threads cannot affect its path.</summary>
internal sealed class MarkovChain(Core core, Moves moves, Walker start, SeededRandom random, double cacheBytes, int mostArcs)
{
    /// <summary>
    /// A block whose lattice is larger is left as it is. That depends on its boundary alone, so the chain stays valid.
    /// </summary>
    public const int MostArcs = 1_000_000;

    // In nanoseconds, roughly: for an arc that is searched, one that is weighed, and a stage that is drawn.
    public const int SearchWork = 70;
    public const int WeighWork = 15;
    private const int DrawWork = 15;

    private readonly Dictionary<(int Route, ulong Boundary), Lattice?> lattices = [];
    private readonly (Frontier Frontier, List<Arc> Arcs) scratch = (new Frontier(), []);
    private readonly int[] searchStates = new int[start.States.Length];
    private Walker[] walkers = [start];
    private Ladder ladder = new(core, [1]);
    private double cachedBytes;

    // The variables that have not changed yet at any level.
    private readonly List<int> unmoved = [.. core.Trees.CoreVariables];

    public Moves Moves { get; set; } = moves;

    public long Sweeps { get; private set; }

    /// <summary>The effort so far. It is counted and not timed, so that a seed always gives the same answer.</summary>
    public double Work { get; private set; }

    /// <summary>The arcs that were searched to build lattices.</summary>
    public double Searched { get; private set; }

    /// <summary>For each gap between levels, the summed chance that a swap is refused.</summary>
    public double[] Rejections { get; private set; } = [];

    public long SweepsOnLadder { get; private set; }

    /// <summary>The times that a walker has come up from β = 0 to β = 1.</summary>
    public int Arrivals { get; private set; }

    public IReadOnlyList<int> Unmoved => unmoved;

    public ReadOnlySpan<Walker> Walkers => walkers;

    /// <summary>Moves to a ladder, with each level starting from the walker that was nearest to it.</summary>
    public void Use(Ladder next)
    {
        Walker Nearest(double power) => walkers.Zip(ladder.Powers).MinBy(level => Math.Abs(level.Second - power)).First;
        walkers = [.. next.Powers.Select(Nearest).Select(walker => new Walker(walker.States, walker.Cells))];
        ladder = next;
        Rejections = new double[next.Count - 1];
        (Arrivals, SweepsOnLadder) = (0, 0);
    }

    /// <summary>Resamples every block at every level, then offers swaps across alternate gaps.</summary>
    public void Sweep(CancellationToken cancellation)
    {
        for (int level = 0; level < walkers.Length; level++)
        {
            cancellation.ThrowIfCancellationRequested();
            Walker walker = walkers[level];
            for (int route = 0; route < Moves.Routes.Count; route++)
            {
                cancellation.ThrowIfCancellationRequested();
                int weighed = Find(route, walker)?.Draw(ladder, level, walker, random) ?? 0;
                Work += (WeighWork * weighed) + (DrawWork * Moves.Routes[route].Stages.Length);
                cachedBytes += sizeof(double) * weighed;
            }

            if (Moves.Sites.Count > 0)
            {
                Moves.Sites.Sweep(ladder.RelativeWeights(level), walker, random);
            }

            Moves.Whole?.Draw(ladder, level, walker, random);
            Work += Moves.Sites.Work + (2 * DrawWork * (Moves.Whole?.StageCount ?? 0)) + core.Trees.Core.Length;
            Measure(walker);
        }

        SweepsOnLadder++;
        Swap(parity: (int)(Sweeps++ % 2));
    }

    private Lattice? Find(int index, Walker walker)
    {
        const int BytesPerArc = 12;
        const int BytesPerLattice = 400;
        Route route = Moves.Routes[index];
        (int, ulong) key = (index, Fingerprint.Of(route.Boundary, walker.States));
        if (lattices.TryGetValue(key, out Lattice? lattice))
        {
            return lattice;
        }

        if (cachedBytes > cacheBytes)
        {
            lattices.Clear();
            cachedBytes = 0;
        }

        Array.ForEach(route.Boundary, variable => searchStates[variable] = walker.States[variable]);
        lattice = lattices[key] = Lattice.Build(route, searchStates, mostArcs, scratch);
        Work += (SearchWork * scratch.Arcs.Count) + (2 * BytesPerLattice);
        Searched += scratch.Arcs.Count;
        cachedBytes += BytesPerLattice + (BytesPerArc * (lattice?.ArcCount ?? 0));
        return lattice;
    }

    private void Measure(Walker walker)
    {
        // Only swaps and the bridges between levels read the weight.
        walker.LogWeight = ladder.Count > 1 ? walker.Weigh(core) : 0;
        for (int place = unmoved.Count - 1; place >= 0; place--)
        {
            if (walker.States[unmoved[place]] != start.States[unmoved[place]])
            {
                unmoved[place] = unmoved[^1];
                unmoved.RemoveAt(unmoved.Count - 1);
            }
        }
    }

    private void Swap(int parity)
    {
        for (int gap = 0; gap < Rejections.Length; gap++)
        {
            Rejections[gap] += 1 - SwapChance(gap);
        }

        for (int gap = parity; gap < Rejections.Length; gap += 2)
        {
            if (random.NextDouble() < SwapChance(gap))
            {
                (walkers[gap], walkers[gap + 1]) = (walkers[gap + 1], walkers[gap]);
            }
        }

        walkers[0].IsFresh = true;
        Arrivals += walkers[^1].IsFresh ? 1 : 0;
        walkers[^1].IsFresh = false;
    }

    private double SwapChance(int gap)
    {
        double step = ladder.Powers[gap + 1] - ladder.Powers[gap];
        return Math.Exp(Math.Min(0, step * (walkers[gap].LogWeight - walkers[gap + 1].LogWeight)));
    }
}
