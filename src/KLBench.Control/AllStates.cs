namespace KLBench.Control;

/// <summary>Lists the joint states of some agents, with the last changing fastest.</summary>
internal static class AllStates
{
    public static IEnumerable<int[]> Of(IEnumerable<Agent> agents)
    {
        IEnumerable<int[]> all = [[]];
        foreach (Agent agent in agents)
        {
            all = all.SelectMany(earlier =>
                Enumerable.Range(0, (int)agent.StateCount).Select(rank => (int[])[.. earlier, .. Unrank(agent, rank)]));
        }

        return all;
    }

    private static int[] Unrank(Agent agent, int rank)
    {
        var own = new int[agent.Sizes.Count];
        agent.Unrank(rank, own);
        return own;
    }
}
