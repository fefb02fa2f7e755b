namespace KLBench.Tests;

/// <summary>Random graphs that are too large to enumerate and narrow enough for a plain elimination, with many zeros.</summary>
internal static class Constrained
{
    /// <summary>Factors of two to four variables that lie within a window of each other.</summary>
    /// <param name="seed">Draws it.</param>
    /// <param name="count">Its variables.</param>
    /// <param name="window">How far apart the variables of a factor may be.</param>
    /// <param name="spread">The range of the log weights in a fifth of the factors. The others are plain constraints.</param>
    public static FactorGraph Draw(int seed, int count, int window, double spread)
    {
        var random = new Random(seed);
        int[] sizes = [.. Enumerable.Range(0, count).Select(_ => random.Next(6) == 0 ? random.Next(3, 5) : 2)];
        int[] Scope()
        {
            int[] near = [.. Enumerable.Range(random.Next(count - window + 1), window)];
            random.Shuffle(near);
            return near[..random.GetItems([2, 3, 3, 3, 3, 4], 1)[0]];
        }

        int[][] scopes = [.. Enumerable.Range(0, 3 * count).Select(_ => Scope())];
        int[] planted = Array.ConvertAll(sizes, random.Next);
        bool MayBeZero(int factor, int[] states) =>
            seed % 5 == 0 || !states.SequenceEqual(scopes[factor].Select(at => planted[at]));
        return Graphs.Of(sizes, scopes, (factor, states) => random.Next(9) == 0 && MayBeZero(factor, states)
            ? double.NegativeInfinity
            : factor % 5 == 0 ? spread * random.NextDouble() : 0);
    }
}
