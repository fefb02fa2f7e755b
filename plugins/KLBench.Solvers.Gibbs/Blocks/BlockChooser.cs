using KLBench.Inference;

namespace KLBench.Solvers.Gibbs;

/// <summary>Chooses blocks that cover the core.</summary>
internal sealed class BlockChooser(Core core, int[] validState, CancellationToken cancellation)
{
    // Among zeros a block must be large to move at all. Elsewhere small ones are better, since their lattices recur.
    private const int MostArcsAmongZeros = 5000;
    private const int MostArcsElsewhere = 60;

    private readonly (Frontier, List<Arc>) scratch = (new Frontier(), []);
    private readonly int[] states = [.. validState];

    public Moves Choose(BlockChoice choice)
    {
        var routes = new List<Route>();
        var sites = new List<int>();
        var covered = new HashSet<int>();
        foreach (int[] hint in choice == BlockChoice.Problem ? core.Graph.Original.SamplingBlocks ?? [] : [])
        {
            int[] block = [.. core.Graph.VariablesOf(hint).Where(variable => core.AssignedFactors[variable] >= 0)];
            if (block.Length > 0 && Route.Through(core, block) is { } route && Fits(route, MarkovChain.MostArcs))
            {
                routes.Add(route);
                covered.UnionWith(block);
            }
        }

        foreach (int seed in core.Trees.CoreVariables.Where(variable => !covered.Contains(variable)))
        {
            cancellation.ThrowIfCancellationRequested();
            if (Sites.Allow(core, seed))
            {
                sites.Add(seed);
                continue;
            }

            int[] block = choice == BlockChoice.Single ? [seed] : Grow(seed);
            routes.Add(Route.Through(core, block));

            // Variables at the rim are held by the boundary, so later blocks cover them again.
            covered.UnionWith(block.Take((block.Length + 1) / 2));
        }

        return new Moves(routes, new Sites(core, sites));
    }

    /// <summary>Blocks that were grown in a cramped state can be vast in a typical one, and are then grown anew.</summary>
    public Moves Revise(Moves moves, BlockChoice choice)
    {
        bool areHinted = choice == BlockChoice.Problem && core.Graph.Original.SamplingBlocks is not null;
        return areHinted || moves.Routes.All(route => Fits(route, 10 * MostArcsAmongZeros)) ? moves : Choose(choice);
    }

    /// <summary>The whole core as one block, or null if its lattice has more than some arcs.</summary>
    public Moves? Unite(int mostArcs) =>
        Lattice.Build(new Route(core, core.Trees.CoreVariables, core.Trees.Core), states, mostArcs, scratch) is { } whole
            ? new Moves([], new Sites(core, []), whole)
            : null;

    /// <summary>The variables nearest to a seed, in growing numbers while their lattice stays small.</summary>
    private int[] Grow(int seed)
    {
        int mostArcs = core.FactorsOf(seed).Any(core.Graph.HasZeros) ? MostArcsAmongZeros : MostArcsElsewhere;
        int[] block = [seed];
        while (true)
        {
            int[] larger = [.. NearestFirst(seed).Take(1 + (block.Length * 3 / 2))];
            if (larger.Length == block.Length || !Fits(Route.Through(core, larger), mostArcs))
            {
                return block;
            }

            block = larger;
        }
    }

    private IEnumerable<int> NearestFirst(int seed)
    {
        var pending = new Queue<int>([seed]);
        HashSet<int> seen = [seed];
        while (pending.TryDequeue(out int variable))
        {
            yield return variable;
            foreach (int neighbour in core.FactorsOf(variable).SelectMany(factor => core.Graph.Scopes[factor].ToArray()))
            {
                if (seen.Add(neighbour))
                {
                    pending.Enqueue(neighbour);
                }
            }
        }
    }

    private bool Fits(Route route, int mostArcs)
    {
        Array.ForEach(route.Boundary, variable => states[variable] = validState[variable]);
        return Lattice.Build(route, states, mostArcs, scratch) is not null;
    }
}
