using KLBench.Numerics;
using static System.FormattableString;

namespace KLBench.Testing;

/// <summary>Large factor graphs whose answers follow from their structure.</summary>
internal static class LargeGraphs
{
    private const double Mild = 1;
    private const double Extreme = 1000;

    /// <summary>The first is within reach of brute force. The others are so far beyond it that it can refuse at once.</summary>
    public static IEnumerable<Trial> All()
    {
        yield return Loops(count: 3, Mild, withZeros: false);
        yield return Loops(count: 60, Mild, withZeros: true);
        yield return Loops(count: 60, Extreme, withZeros: true);
        yield return Cliques(Mild);
        yield return Cliques(Extreme);
        yield return Tree(1000, Mild, "a chain", child => child - 1);
        yield return Tree(1000, Extreme, "a chain", child => child - 1);
        yield return Tree(600, Mild, "each hangs from the one with a third of its number", child => child / 3);
        yield return Tree(600, Extreme, "each hangs from one of the first two", child => child < 2 ? 0 : child % 2);
    }

    private static string Describe(double spread, bool withZeros) =>
        Invariant($"log weights within ±{spread}{(withZeros ? ", zeros and evidence" : "")}");

    private static ProductTrial Loops(int count, double spread, bool withZeros)
    {
        GraphTrial Part(int seed)
        {
            FactorGraph graph = Draw([2, 3, 2, 3], [[0, 1], [2, 1], [3, 2, 0], [1, 3]], spread, withZeros, seed);
            return new GraphTrial(withZeros && seed % 4 == 0 ? graph.WithEvidence([(1, 0)]) : graph);
        }

        return new ProductTrial([.. Enumerable.Range(0, count).Select(Part)], $"loops with {Describe(spread, withZeros)}");
    }

    /// <summary>Any order of elimination meets 46,410 joint states in each part.</summary>
    private static ProductTrial Cliques(double spread)
    {
        var part = new GraphTrial(Draw([13, 14, 15, 17], [[0, 1, 2], [3, 0], [1, 3], [3, 2]], spread, withZeros: false, seed: 0));
        return new ProductTrial(
            [part, part, part, part, part], $"cliques of 13, 14, 15 and 17 states with {Describe(spread, withZeros: false)}");
    }

    private static TreeTrial Tree(int count, double spread, string shape, Func<int, int> parentOf)
    {
        int[] sizes = [.. Enumerable.Range(0, count).Select(variable => 2 + (variable % 4))];
        int[][] scopes = [.. Enumerable.Range(1, count - 1).Select(child => new[] { parentOf(child), child })];
        IEnumerable<(int, int)> evidence = Enumerable.Range(1, count / 100).Select(clamp => (97 * clamp, 0));
        FactorGraph tree = Draw(sizes, scopes, spread, withZeros: true, seed: count).WithEvidence(evidence);
        return new TreeTrial(tree, $"{shape}, with {Describe(spread, withZeros: true)}");
    }

    /// <summary>No entry with its last variable in state 0 is zero, so evidence of that state leaves Z above zero.</summary>
    private static FactorGraph Draw(int[] sizes, int[][] scopes, double spread, bool withZeros, int seed)
    {
        var random = new SeededRandom(seed);
        Factor DrawFactor(int[] scope)
        {
            int[] own = Array.ConvertAll(scope, variable => sizes[variable]);
            var logWeights = new double[own.Aggregate(1, (count, size) => count * size)];
            for (int entry = 0; entry < logWeights.Length; entry++)
            {
                bool isZero = withZeros && entry % own[^1] > 0 && random.Next(8) == 0;
                logWeights[entry] = isZero ? double.NegativeInfinity : spread * ((2 * random.NextDouble()) - 1);
            }

            return new Factor(scope, FactorTable.Dense(own, logWeights));
        }

        return new FactorGraph(sizes, scopes.Select(DrawFactor));
    }
}
