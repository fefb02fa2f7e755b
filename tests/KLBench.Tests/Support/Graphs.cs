using KLBench.Formats;

namespace KLBench.Tests;

/// <summary>Factor graphs of a chosen shape.</summary>
internal static class Graphs
{
    public static FactorGraph Read(string name) =>
        ModelFile.Read(Path.Combine(AppContext.BaseDirectory, "Data", "numbers", name)).Graph;

    public static int[][] Ring(int count) => [.. Enumerable.Range(0, count).Select(at => new[] { at, (at + 1) % count })];

    public static int[][] AllPairs(int count) =>
        [.. Enumerable.Range(0, count).SelectMany(second =>
            Enumerable.Range(0, second).Select(first => new[] { first, second }))];

    /// <summary>Dense factors, with a log weight for each factor's number and states.</summary>
    public static FactorGraph Of(int[] sizes, int[][] scopes, Func<int, int[], double> logWeight) =>
        new(sizes, [.. scopes.Select((scope, factor) =>
        {
            int[] own = [.. scope.Select(variable => sizes[variable])];
            return new Factor(scope, FactorTable.Dense(own, [.. JointStates(own).Select(states => logWeight(factor, states))]));
        })]);

    /// <summary>Log weights that are uniform between 0 and a spread.</summary>
    public static FactorGraph Random(int[] sizes, int[][] scopes, double spread, int seed = 1)
    {
        var random = new Random(seed);
        return Of(sizes, scopes, (_, _) => spread * random.NextDouble());
    }

    /// <summary>With the last variable changing fastest.</summary>
    public static IEnumerable<int[]> JointStates(int[] sizes) => sizes.Length == 0
        ? [[]]
        : JointStates(sizes[..^1]).SelectMany(first => Enumerable.Range(0, sizes[^1]).Select(int[] (last) => [.. first, last]));
}
