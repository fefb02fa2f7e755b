using static System.FormattableString;

namespace KLBench.Harness;

/// <summary>Finds certain answers about one instance that differ by more than rounding, and words the finding.</summary>
internal static class Conflicts
{
    private const int MostListed = 10;

    /// <summary>Which claims contradict each other; null if none do. Their order does not matter.</summary>
    public static string? Among(IEnumerable<Claim> claims)
    {
        Claim[] certain = [.. claims.Where(claim => claim.Caveat is null)
            .OrderBy(claim => claim.Source, StringComparer.Ordinal)
            .ThenBy(claim => claim.LogZ)];
        IEnumerable<(Claim First, Claim Second)> pairs =
            certain.SelectMany((first, index) => certain.Skip(index + 1).Select(second => (first, second)));
        if (pairs.Any(pair => DifferInLogZ(pair.First, pair.Second)))
        {
            return string.Join(
                "; ", certain.Where(claim => claim.LogZ is not null || claim.IsFeasible()).Select(DescribeLogZ).Distinct());
        }

        return pairs.Where(pair => pair.First.IsFeasible())
            .Select(pair => DescribeMarginals(pair.First, pair.Second))
            .FirstOrDefault(text => text is not null);
    }

    /// <summary>What a summary or a report opens with: a sentence, and one more for each of the first conflicts.</summary>
    public static string[] Announce(IEnumerable<RunRecord> records)
    {
        string[] each = [.. records.Where(record => record.Errors.Conflict is not null)
            .Select(record => $"{record.Run.Instance}: {record.Errors.Conflict}.")
            .Distinct()];
        if (each.Length == 0)
        {
            return [];
        }

        string instances = each.Length == 1 ? "1 instance" : $"{Figures.Count(each.Length)} instances";
        string opening = $"CONFLICT: answers that should be certain contradict each other on {instances}. "
            + "At least one is wrong, so no solver is scored there.";
        string[] rest = each.Length > MostListed ? [$"And {Figures.Count(each.Length - MostListed)} more."] : [];
        return [opening, .. each.Take(MostListed), .. rest];
    }

    public static string DescribeMarginals(string first, string second, double gap) =>
        $"the marginals of {first} and {second} differ by up to {Figures.Short(gap)}";

    private static bool DifferInLogZ(Claim first, Claim second) => (first.LogZ, second.LogZ) switch
    {
        (double.NegativeInfinity, _) => second.IsFeasible(),
        (_, double.NegativeInfinity) => first.IsFeasible(),
        ({ } one, { } other) => Math.Abs(one - other) > Math.Max(first.LogZRounding(), second.LogZRounding()),
        _ => false,
    };

    private static string DescribeLogZ(Claim claim) => claim.LogZ switch
    {
        null => $"{claim.Source} has marginals, which need Z > 0",
        double.NegativeInfinity => $"{claim.Source} has Z = 0",
        _ => Invariant($"{claim.Source} has log Z = {claim.LogZ:g12}"),
    };

    private static string? DescribeMarginals(Claim first, Claim second) =>
        MarginalGap.Between(first.Marginals, second.Marginals, first.Observed.Union(second.Observed)) is { } gap
            && gap.Largest > Math.Max(first.MarginalRounding(), second.MarginalRounding())
            ? DescribeMarginals(first.Source, second.Source, gap.Largest)
            : null;
}
