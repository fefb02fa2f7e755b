using KLBench.Numerics;

namespace KLBench.Solvers.ClusterVariation;

/// <summary>Finds the short cycles among variables that share a factor.</summary>
internal sealed class Loops(PrunedGraph graph, int longest, CancellationToken cancellation)
{
    private const int MostLoops = 1_000_000;

    private readonly int[][] neighbours = [.. Enumerable.Range(0, graph.VariableCount).Select(graph.Neighbours)];
    private readonly List<int[]> found = [];

    /// <summary>The variables of each cycle, ascending.</summary>
    /// <exception cref="InsufficientMemoryException">There are too many.</exception>
    public List<int[]> Find()
    {
        for (int first = 0; first < neighbours.Length; first++)
        {
            Extend([first]);
        }

        return found;
    }

    /// <summary>A cycle is found once: from its lowest variable, towards the lower of that one's two neighbours.</summary>
    private void Extend(List<int> path)
    {
        cancellation.ThrowIfCancellationRequested();
        foreach (int next in neighbours[path[^1]])
        {
            if (next == path[0] && path.Count >= 3 && path[1] < path[^1])
            {
                found.Add([.. path.Order()]);
            }
            else if (next > path[0] && path.Count < longest && !path.Contains(next))
            {
                path.Add(next);
                Extend(path);
                path.RemoveAt(path.Count - 1);
            }
        }

        if (found.Count > MostLoops)
        {
            throw new InsufficientMemoryException("The graph has over a million such loops. Lower loop-length.");
        }
    }
}
