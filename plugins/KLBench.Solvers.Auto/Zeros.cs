namespace KLBench.Solvers.Auto;

/// <summary>How far zeros rule a graph's factors of several variables.</summary>
/// <param name="AreAny">Some factor has a zero.</param>
/// <param name="AreAll">Nearly every factor is a plain constraint, with nothing but zeros and one weight.</param>
internal readonly record struct Zeros(bool AreAny, bool AreAll)
{
    private const double NearlyAll = 0.95;

    public static Zeros Of(FactorGraph graph)
    {
        FactorTable[] tables = [.. graph.Factors.Where(factor => factor.Scope.Length > 1).Select(factor => factor.Table)];
        FactorTable[] withZeros =
            Array.FindAll(tables, table => table.IsSparse || table.LogWeights.Contains(double.NegativeInfinity));
        return new Zeros(withZeros.Length > 0, withZeros.Count(HasOneWeight) > NearlyAll * tables.Length);
    }

    private static bool HasOneWeight(FactorTable table)
    {
        int first = table.LogWeights.IndexOfAnyExcept(double.NegativeInfinity);
        return first < 0 || !table.LogWeights.ContainsAnyExcept(table.LogWeights[first], double.NegativeInfinity);
    }
}
