using KLBench.Numerics;

namespace KLBench.Solvers.ClusterVariation;

internal static class JointKeys
{
    /// <summary>For each row of states over a scope, a number that stands for the joint state of some of its variables.</summary>
    /// <exception cref="InsufficientMemoryException">The variables have too many joint states.</exception>
    public static long[] Of(PrunedGraph graph, ReadOnlySpan<int> variables, ReadOnlySpan<int> scope, ReadOnlySpan<int> rows)
    {
        var keys = new long[rows.Length / scope.Length];
        double jointSize = 1;
        foreach (int variable in variables)
        {
            int position = scope.IndexOf(variable);
            int size = graph.Size(variable);
            jointSize *= size;
            for (int row = 0; row < keys.Length; row++)
            {
                keys[row] = (keys[row] * size) + rows[(row * scope.Length) + position];
            }
        }

        return jointSize < long.MaxValue ? keys : throw new InsufficientMemoryException("A region has over 1e18 joint states.");
    }
}
