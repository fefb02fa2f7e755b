namespace KLBench.Solvers.MonteCarlo;

/// <summary>
/// Where two paths differ in several groups of agents that hardly affect each other, each group may switch by itself. Agents i
/// and j are in one group if taking both back from the rival path changes R by much more or less than taking back each:
/// <code>
/// max_t |R(rival) − R(i back) − R(j back) + R(both back)|
/// </code>
/// </summary>
internal static class Crossover
{
    // Of the strongest tie of either agent.
    private const double Weak = 0.3;
    private const double Forbidden = 1e4;

    /// <summary>For each group, the first path with that group on the rival one. None if all are in one group.</summary>
    public static IEnumerable<IReadOnlyList<int[]>> Of(Turns turns, IReadOnlyList<int[]> first, IReadOnlyList<int[]> rival)
    {
        int[] Splice(int[] state, int[] donor, params int[] agents)
        {
            int[] spliced = [.. state];
            foreach (Range own in agents.Select(turns.CoordinatesOf))
            {
                donor.AsSpan(own).CopyTo(spliced.AsSpan(own));
            }

            return spliced;
        }

        double[] Costs(params int[] back) =>
            [.. rival.Select((state, time) => Math.Min(Forbidden, turns.Chain.Cost(time, Splice(state, first[time], back))))];
        int[] agents = [.. Enumerable.Range(0, turns.AgentCount)];
        double[] none = Costs();
        double[][] single = Array.ConvertAll(agents, agent => Costs(agent));
        double Tie(int one, int other) =>
            Costs(one, other).Select((both, time) => Math.Abs(none[time] - single[one][time] - single[other][time] + both)).Max();
        double[][] lower = Array.ConvertAll(agents, one => Array.ConvertAll(agents[..one], other => Tie(one, other)));
        double Between(int one, int other) => one == other ? 0 : lower[Math.Max(one, other)][Math.Min(one, other)];
        double[] strongest = Array.ConvertAll(agents, one => agents.Max(other => Between(one, other)));

        List<List<int>> groups = [];
        var free = agents.Where(agent => strongest[agent] > 1e-9).ToList();
        while (free.Count > 0)
        {
            List<int> group = [free[0]];
            for (int next = 0; next < group.Count; next++)
            {
                int one = group[next];
                free.Remove(one);
                bool IsTied(int other) => Between(one, other) > Weak * Math.Max(strongest[one], strongest[other]);
                group.AddRange([.. free.Except(group).Where(IsTied)]);
            }

            groups.Add(group);
        }

        return from own in groups
               where own.Count > 1 && own.Count < turns.AgentCount
               select (IReadOnlyList<int[]>)[.. first.Select((state, time) => Splice(state, rival[time], [.. own]))];
    }
}
