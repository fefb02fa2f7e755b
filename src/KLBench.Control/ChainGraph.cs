namespace KLBench.Control;

/// <summary>
/// The factor graph of a chain. Each time has a variable for each coordinate and a factor e^{−R} on them all. Each step has,
/// for each agent, a variable for its action and a factor q on that and the agent's coordinates before and after.
/// </summary>
internal sealed class ChainGraph(Chain chain)
{
    /// <summary>Over all distinct tables, which are made by asking the chain about every state.</summary>
    public const double MostEntries = 2e7;

    private const double MostIndices = 9e18;
    private const int BytesPerEntry = sizeof(long) + sizeof(double);

    private readonly int[] sizes = [.. chain.Agents.SelectMany(agent => agent.Sizes)];

    private double JointStates => chain.Agents.Aggregate(1.0, (count, agent) => count * agent.StateCount);

    private double Moves => chain.Agents.Sum(agent => agent.MoveCount);

    private double DistinctEntries => JointStates + ((Moves + JointStates) * (chain.IsStationary ? 1 : chain.Horizon));

    /// <summary>Why the tables are too large, or null if they are not.</summary>
    public string? Refusal()
    {
        bool isIndexable = Product(sizes) < MostIndices
            && chain.Agents.All(agent => Math.Pow(Product(agent.Sizes), 2) * agent.ActionCount < MostIndices);
        string entries = Numerics.MemoryBudget.FormatCount(DistinctEntries);
        return DistinctEntries > MostEntries
            ? $"its tables would hold {entries} entries, and the most is {Numerics.MemoryBudget.FormatCount(MostEntries)}"
            : isIndexable ? null : "its states have too many coordinates for one table";
    }

    public ViewSize Size()
    {
        double times = chain.Horizon + 1.0;
        return new ViewSize
        {
            Variables = (times * sizes.Length) + ((double)chain.Horizon * chain.Agents.Count),
            States = (times * sizes.Sum(size => (double)size))
                + (chain.Horizon * chain.Agents.Sum(agent => (double)agent.ActionCount)),
            Factors = times + ((double)chain.Horizon * chain.Agents.Count),
            DenseEntries = (times * Product(sizes))
                + (chain.Horizon * chain.Agents.Sum(agent => Math.Pow(Product(agent.Sizes), 2) * agent.ActionCount)),
            Bytes = BytesPerEntry * JointStates,
        };
    }

    public FactorGraph Build()
    {
        var builder = new FactorGraphBuilder();
        List<int[]> states = [Array.ConvertAll(sizes, builder.AddVariable)];
        List<int[][]> actions = [];
        FactorTable costs = CostTable(0);
        FactorTable[] moves = [];
        builder.AddFactor(costs, states[0]);
        for (int time = 0; time < chain.Horizon; time++)
        {
            actions.Add([.. chain.Agents.Select(agent => builder.AddVariables(1, agent.ActionCount))]);
            states.Add(Array.ConvertAll(sizes, builder.AddVariable));
            moves = time > 0 && chain.IsStationary ? moves : [.. chain.Agents.Select(agent => MoveTable(agent, time))];
            for (int agent = 0; agent < moves.Length; agent++)
            {
                Range own = chain.CoordinatesOf(agent);
                builder.AddFactor(moves[agent], [.. states[time][own], .. actions[time][agent], .. states[time + 1][own]]);
            }

            costs = time + 1 < chain.Horizon && chain.IsStationary ? costs : CostTable(time + 1);
            builder.AddFactor(costs, states[time + 1]);
        }

        var graph = new FactorGraph(builder.Sizes, builder.Factors) { Control = new ControlVariables(states, actions) };
        return graph.WithEvidence(states[0].Zip(chain.Start));
    }

    private static double Product(IEnumerable<int> counts) => counts.Aggregate(1.0, (product, count) => product * count);

    private static FactorTable MoveTable(Agent agent, int time)
    {
        var moves = new MoveList();
        IEnumerable<(int[], double)> From(int[] state)
        {
            moves.Load(agent, time, state);
            return Enumerable.Range(0, moves.Count)
                .Select(move =>
                    ((int[])[.. state, moves.Action(move), .. moves.Target(move)], Math.Log(moves.Probability(move))));
        }

        return FactorTable.Sparse([.. agent.Sizes, agent.ActionCount, .. agent.Sizes], AllStates.Of([agent]).SelectMany(From));
    }

    private FactorTable CostTable(int time) => FactorTable.Sparse(
        sizes,
        AllStates.Of(chain.Agents)
            .Select(state => (State: state, LogWeight: 0 - chain.Cost(time, state)))
            .Where(entry => !double.IsNegativeInfinity(entry.LogWeight)));
}
