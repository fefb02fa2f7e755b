namespace KLBench.Numerics;

/// <summary>Which variables share a factor.</summary>
internal sealed class InteractionGraph(int[][] neighbours, int[] sizes)
{
    public InteractionGraph(PrunedGraph graph)
        : this(
            [.. Enumerable.Range(0, graph.VariableCount).Select(graph.Neighbours)],
            [.. Enumerable.Range(0, graph.VariableCount).Select(graph.Size)])
    {
    }

    public int[][] Neighbours => neighbours;

    public int[] Sizes => sizes;

    public int Count => Sizes.Length;

    /// <summary>
    /// Breadth-first from a far end of each component. On grids and long strips this moving front is much narrower
    /// than what min-fill finds.
    /// </summary>
    public int[] Sweep()
    {
        var order = new List<int>(Count);
        var isProbed = new bool[Count];
        var isSwept = new bool[Count];
        for (int variable = 0; variable < Count; variable++)
        {
            if (!isSwept[variable])
            {
                order.AddRange(Explore(Explore(variable, isProbed)[^1], isSwept));
            }
        }

        return [.. order];
    }

    private List<int> Explore(int start, bool[] isVisited)
    {
        List<int> visited = [start];
        isVisited[start] = true;
        for (int next = 0; next < visited.Count; next++)
        {
            foreach (int neighbour in Neighbours[visited[next]])
            {
                if (!isVisited[neighbour])
                {
                    isVisited[neighbour] = true;
                    visited.Add(neighbour);
                }
            }
        }

        return visited;
    }
}
