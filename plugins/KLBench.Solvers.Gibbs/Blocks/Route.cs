namespace KLBench.Solvers.Gibbs;

/// <summary>An order in which to visit the factors of a block, giving its variables their states along the way.</summary>
internal sealed class Route
{
    public Route(Core core, int[] variables, IEnumerable<int> factors)
    {
        HashSet<int> inside = [.. variables];
        int[] visited = [.. factors];
        Stages = Order(core, [.. inside], visited);
        Boundary = [.. Stages.SelectMany(stage => stage.Scope).Distinct().Where(variable => !inside.Contains(variable))];

        // Backwards, a variable is on the frontier from its last use to its first.
        var frontier = new SortedSet<int>();
        foreach (Stage stage in Stages.Reverse())
        {
            stage.Frontier = [.. frontier];
            frontier.ExceptWith(stage.NewPositions.Select(position => stage.Scope[position]));
            frontier.UnionWith(stage.KnownVariables.Where(inside.Contains));
        }
    }

    public Stage[] Stages { get; }

    /// <summary>The variables outside the block that its factors depend on.</summary>
    public int[] Boundary { get; }

    /// <summary>The route for resampling some variables: through all their factors.</summary>
    public static Route Through(Core core, int[] variables) =>
        new(core, variables, variables.SelectMany(core.FactorsOf).Distinct());

    /// <summary>Always the factor with the fewest variables still open, so that zeros cut the search early.</summary>
    private static Stage[] Order(Core core, HashSet<int> open, int[] factors)
    {
        var openCounts =
            factors.ToDictionary(factor => factor, factor => core.Graph.Scopes[factor].ToArray().Count(open.Contains));
        var queue = new PriorityQueue<int, (int, int)>(factors.Select(factor => (factor, (openCounts[factor], factor))));
        var stages = new List<Stage>();
        while (queue.TryDequeue(out int factor, out _))
        {
            // A factor is queued again whenever its count falls, so it may have been visited already.
            bool isUnvisited = openCounts.Remove(factor);
            if (!isUnvisited)
            {
                continue;
            }

            var stage = new Stage(core, factor, open.Contains);
            stages.Add(stage);
            int[] assigned = [.. stage.Scope.Where(open.Contains)];
            open.ExceptWith(assigned);
            foreach (int neighbour in assigned.SelectMany(core.FactorsOf).Where(openCounts.ContainsKey))
            {
                openCounts[neighbour]--;
                queue.Enqueue(neighbour, (openCounts[neighbour], neighbour));
            }
        }

        return [.. stages];
    }
}
