namespace KLBench.Problems.UserChain;

/// <summary>Puts together the components that the largest costs tie, as far as their joint states can be listed.</summary>
internal static class Groups
{
    private const double MostStates = 20_000;

    /// <summary>Each group's components, ascending.</summary>
    /// <param name="chain">The chain.</param>
    /// <param name="mostEntries">Over all groups: their joint states, times the turns in which their members move.</param>
    public static int[][] Of(FileChain chain, double mostEntries)
    {
        int[][] groupOf = [.. chain.Agents.Select((_, component) => new[] { component })];
        double States(int[] group) => group.Aggregate(1.0, (count, component) => count * chain.Agents[component].StateCount);
        double Entries(int[] group) => (chain.Horizon + 1.0) * group.Length * States(group);

        // Costs of about one size are taken all or none, or a crowd would be cut up at random.
        IEnumerable<IEnumerable<CostTerm>> tiers = chain.File.Costs.Where(term => term.Scope.Length > 1)
            .GroupBy(term => term.Forbids ? double.MaxValue : Math.Round(Math.Log(term.LargestSize)))
            .OrderByDescending(tier => tier.Key);
        foreach (IEnumerable<CostTerm> tier in tiers)
        {
            int[][] joined = [.. groupOf];
            foreach (CostTerm term in tier.Where(term => term.Scope.Any(member => joined[member] != joined[term.Scope[0]])))
            {
                int[] group = [.. term.Scope.SelectMany(member => joined[member]).Distinct().Order()];
                Array.ForEach(group, member => joined[member] = group);
            }

            int[][] next = [.. joined.Select((group, member) => States(group) <= MostStates ? group : groupOf[member])];
            groupOf = next.Distinct().Sum(Entries) <= mostEntries ? next : groupOf;
        }

        return [.. groupOf.Distinct()];
    }
}
