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
            .ThenBy(claim => (claim.LogZ, claim.Lower, claim.Upper))];
        IEnumerable<(Claim First, Claim Second)> pairs =
            certain.SelectMany((first, index) => certain.Skip(index + 1).Select(second => (first, second)));
        if (certain.Any(high => certain.Any(low => Exceeds(high, low))))
        {
            return string.Join("; ", certain.SelectMany(DescribeLogZ).Distinct());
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

        string instances = Figures.Count(each.Length, "instance");
        string opening = $"CONFLICT: answers that should be certain contradict each other on {instances}. "
            + "At least one is wrong, so no solver is scored there.";
        string[] rest = each.Length > MostListed ? [$"And {Figures.Count(each.Length - MostListed)} more."] : [];
        return [opening, .. each.Take(MostListed), .. rest];
    }

    public static string DescribeMarginals(string first, string second, double gap) =>
        $"the marginals of {first} and {second} differ by up to {Figures.Short(gap)}";

    /// <summary>Whether one claim puts log Z above all that the other allows.</summary>
    private static bool Exceeds(Claim high, Claim low) => low.Most() is double.NegativeInfinity
        ? high.IsFeasible()
        : high.Least() - low.Most() > Math.Max(high.LogZRounding(), low.LogZRounding());

    private static IEnumerable<string> DescribeLogZ(Claim claim)
    {
        string?[] statements =
        [
            claim.LogZ is double.NegativeInfinity ? "Z = 0" : null,
            claim.LogZ > double.NegativeInfinity ? Invariant($"log Z = {claim.LogZ:g12}") : null,
            claim.Lower is null ? null : Invariant($"log Z >= {claim.Lower:g12}"),
            claim.Upper is null ? null : Invariant($"log Z <= {claim.Upper:g12}"),
            claim.Least() is null && claim.IsFeasible() ? "marginals, which need Z > 0" : null,
        ];
        return statements.OfType<string>().Select(statement => $"{claim.Source} has {statement}");
    }

    private static string? DescribeMarginals(Claim first, Claim second) =>
        MarginalGap.Between(first.Marginals, second.Marginals, first.Observed.Union(second.Observed)) is { } gap
            && gap.Largest > Math.Max(first.MarginalRounding(), second.MarginalRounding())
            ? DescribeMarginals(first.Source, second.Source, gap.Largest)
            : null;
}
