using FsCheck;
using FsCheck.Fluent;

namespace KLBench.Tests;

/// <summary>Random factor graphs with zeros, size-1 variables, several components, evidence and extreme weights.</summary>
public sealed record SmallGraph(int Seed)
{
    public static Arbitrary<SmallGraph> Any() =>
        Gen.Choose(0, int.MaxValue - 1).Select(seed => new SmallGraph(seed)).ToArbitrary();

    /// <summary>Each factor joins new variables to at most one old one, in shuffled order.</summary>
    public FactorGraph Forest()
    {
        var random = new Random(Seed);
        var builder = new FactorGraphBuilder();
        var scopes = new List<int[]>();
        while (builder.Sizes.Count < 8)
        {
            int[] old = builder.Sizes.Count > 0 && random.Next(5) > 0 ? [random.Next(builder.Sizes.Count)] : [];
            scopes.Add([.. old, .. Enumerable.Range(0, random.Next(4)).Select(_ => builder.AddVariable(random.Next(1, 4)))]);
        }

        return Finish(builder, [.. scopes], random, Spread(random), zeroShare: 0.15);
    }

    public FactorGraph Loopy(double? spread = null, double zeroShare = 0.15)
    {
        var random = new Random(Seed);
        var builder = new FactorGraphBuilder();
        int[] variables = [.. Enumerable.Range(0, random.Next(1, 10)).Select(_ => builder.AddVariable(random.Next(1, 4)))];
        var scopes = new int[random.Next(12)][];
        for (var factor = 0; factor < scopes.Length; factor++)
        {
            random.Shuffle(variables);
            scopes[factor] = [.. variables.Take(random.Next(5))];
        }

        return Finish(builder, scopes, random, spread ?? Spread(random), zeroShare);
    }

    private static double Spread(Random random) => random.GetItems<double>([1, 1, 30, 2000], 1)[0];

    private static FactorGraph Finish(FactorGraphBuilder builder, int[][] scopes, Random random, double spread, double zeroShare)
    {
        random.Shuffle(scopes);
        foreach (var scope in scopes)
        {
            random.Shuffle(scope);
            int[] sizes = [.. scope.Select(variable => builder.Sizes[variable])];
            var logWeights = new double[sizes.Aggregate(1, (count, size) => count * size)];
            for (var entry = 0; entry < logWeights.Length; entry++)
            {
                var isZero = logWeights.Length > 1 && random.NextDouble() < zeroShare;
                logWeights[entry] = isZero ? double.NegativeInfinity : spread * ((2 * random.NextDouble()) - 1);
            }

            long[] listed = [.. Enumerable.Range(0, logWeights.Length).Where(entry => double.IsFinite(logWeights[entry]))
                .Select(entry => (long)entry)];
            var sparse = FactorTable.Sparse(sizes, listed, [.. logWeights.Where(double.IsFinite)]);
            builder.AddFactor(random.Next(2) == 0 ? sparse : FactorTable.Dense(sizes, logWeights), scope);
        }

        var observed = Enumerable.Range(0, builder.Sizes.Count).Where(_ => random.Next(8) == 0);
        return builder.Build().WithEvidence([.. observed.Select(variable => (variable, random.Next(builder.Sizes[variable])))]);
    }
}
