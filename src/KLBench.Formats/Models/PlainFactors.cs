using System.Globalization;

namespace KLBench.Formats;

/// <summary>Rewrites a graph for formats that have no evidence and hold weights as doubles. Z is kept.</summary>
internal static class PlainFactors
{
    // e^690 is about 1e300.
    private const double LargestLogWeight = 690;
    private const int MostCopies = 100_000;

    public static List<Factor> Of(FactorGraph graph)
    {
        IEnumerable<Factor> clamps = graph.Evidence.OrderBy(clamp => clamp.Key)
            .Select(clamp => new Factor([clamp.Key], FactorTable.Sparse([graph.Sizes[clamp.Key]], [clamp.Value], [0])));
        return [.. graph.Factors.SelectMany(Split), .. clamps];
    }

    /// <summary>A weight to 15 digits, since the last two are lost in taking its log.</summary>
    public static string Format(double logWeight) => Math.Exp(logWeight).ToString("g15", CultureInfo.InvariantCulture);

    /// <summary>A factor whose weights are beyond a double becomes k copies of its k-th root.</summary>
    private static IEnumerable<Factor> Split(Factor factor)
    {
        FactorTable table = factor.Table;
        double[] logWeights = table.LogWeights.ToArray();
        double copies =
            Math.Ceiling(logWeights.Where(double.IsFinite).Select(Math.Abs).DefaultIfEmpty().Max() / LargestLogWeight);
        if (copies <= 1)
        {
            return [factor];
        }

        if (copies > MostCopies)
        {
            throw new InputException("A weight is too far beyond the range of a double to be written to a file.");
        }

        long[] indices = [.. Enumerable.Range(0, logWeights.Length).Select(table.IndexOf)];
        var root = FactorTable.Sparse(table.Sizes, indices, [.. logWeights.Select(logWeight => logWeight / copies)]);
        return Enumerable.Repeat(new Factor(factor.Scope, root), (int)copies);
    }
}
