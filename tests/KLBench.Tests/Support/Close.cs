namespace KLBench.Tests;

internal static class Close
{
    /// <summary>Equal to a relative tolerance, where null and minus infinity both mean Z = 0.</summary>
    public static void LogZ(double? expected, Solution actual, double tolerance = 1e-9)
    {
        if (expected is null or double.NegativeInfinity)
        {
            Assert.Equal(SolveStatus.Infeasible, actual.Status);
            Assert.Null(actual.LogZ);
            return;
        }

        Assert.True(actual.Status == SolveStatus.Converged, $"{actual.Status}: {actual.Message}");
        Assert.Equal(expected.Value, actual.LogZ.Value, (tolerance * Math.Abs(expected.Value)) + 1e-12);
    }

    public static void Values(IEnumerable<double> expected, IEnumerable<double> actual, double tolerance = 1e-9)
    {
        Assert.Equal(expected.Count(), actual.Count());
        foreach (var (wanted, found) in expected.Zip(actual))
        {
            Assert.Equal(wanted, found, tolerance);
        }
    }

    public static void Rows(IEnumerable<double[]> expected, IEnumerable<double[]> actual, double tolerance = 1e-9)
    {
        Assert.Equal(expected.Select(row => row.Length), actual.Select(row => row.Length));
        Values([.. expected.SelectMany(row => row)], [.. actual.SelectMany(row => row)], tolerance);
    }

    public static void Normalised(IEnumerable<double[]> rows) => Assert.All(rows, row =>
    {
        Assert.All(row, probability => Assert.InRange(probability, 0, 1 + 1e-9));
        Assert.Equal(1, row.Sum(), 1e-9);
    });
}
