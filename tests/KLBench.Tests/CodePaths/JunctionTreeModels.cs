namespace KLBench.Tests;

/// <summary>Graphs that give the junction tree's joins a chosen shape.</summary>
internal static class JunctionTreeModels
{
    public const double Zero = double.NegativeInfinity;

    public static int[] Numbers(string text) => [.. text.Split(' ').Select(int.Parse)];

    /// <summary>Scopes from digits, as in "012 03".</summary>
    public static int[][] Scopes(string text) => [.. text.Split(' ').Select(word => word.Select(digit => digit - '0').ToArray())];

    public static int[][] AllPairs(int count) =>
        [.. Enumerable.Range(0, count)
            .SelectMany(second => Enumerable.Range(0, second).Select(first => new[] { first, second }))];

    /// <summary>A graph whose log weights are a function of a factor's number and of its variables' states.</summary>
    public static FactorGraph Graph(int[] sizes, int[][] scopes, Func<int, int[], double> logWeight)
    {
        Factor Create(int[] scope, int factor)
        {
            int[] own = [.. scope.Select(variable => sizes[variable])];
            var logWeights = new double[own.Aggregate(1, (count, size) => count * size)];
            var shape = FactorTable.Dense(own, logWeights);
            var states = new int[scope.Length];
            for (var entry = 0; entry < logWeights.Length; entry++)
            {
                shape.GetStates(entry, states);
                logWeights[entry] = logWeight(factor, states);
            }

            return new Factor(scope, FactorTable.Dense(own, logWeights));
        }

        return new FactorGraph(sizes, scopes.Select(Create));
    }

    /// <summary>Random log weights, with zeros wherever a rule does not allow a joint state.</summary>
    public static FactorGraph RandomGraph(int[] sizes, int[][] scopes, bool isWide = false, Func<int, int[], bool> allows = null)
    {
        // Half the entries of a wide table are far below the rest, which leaves many joint states that matter.
        var random = new Random(sizes.Sum());
        double Draw() => (3 * random.NextDouble()) - (isWide && random.Next(2) == 0 ? 1000 : 0);
        return Graph(sizes, scopes, (factor, states) => allows?.Invoke(factor, states) == false ? Zero : Draw());
    }

    /// <summary>Two graphs as one, with the variables of the second numbered after those of the first.</summary>
    public static FactorGraph Beside(FactorGraph first, FactorGraph second)
    {
        Factor Shifted(Factor factor) =>
            new([.. factor.Scope.ToArray().Select(variable => variable + first.Sizes.Count)], factor.Table);
        return new FactorGraph([.. first.Sizes, .. second.Sizes], [.. first.Factors, .. second.Factors.Select(Shifted)]);
    }

    public static FactorGraph Hinted(FactorGraph graph, IEnumerable<int> order) =>
        new(graph.Sizes, graph.Factors) { EliminationOrder = [.. order] };
}
