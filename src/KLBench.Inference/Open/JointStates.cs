namespace KLBench.Inference;

/// <summary>Gives each joint state of an open chain a key, and lists the joint moves. It is for one thread.</summary>
public sealed class JointStates
{
    private const double MostKeys = 9e18;

    private readonly Agent[] agents;
    private readonly Range[] coordinates;
    private readonly long[] strides;
    private readonly MoveList moves = new();
    private List<(long Key, double Probability)> earlier = [];
    private List<(long Key, double Probability)> later = [];

    /// <param name="chain">It must <see cref="Fit"/>.</param>
    public JointStates(OpenChain chain)
    {
        Chain = chain;
        agents = [.. chain.Agents];
        coordinates = new Range[agents.Length];
        strides = new long[agents.Length];
        for (int agent = 0; agent < agents.Length; agent++)
        {
            coordinates[agent] = Length..(Length + agents[agent].Sizes.Count);
            Length += agents[agent].Sizes.Count;
            strides[agent] = Count;
            Count *= (long)agents[agent].StateCount;
        }
    }

    public OpenChain Chain { get; }

    /// <summary>The coordinates of a joint state.</summary>
    public int Length { get; }

    /// <summary>Keys lie below this.</summary>
    public long Count { get; } = 1;

    /// <summary>γ, or 1 if the problem is not discounted.</summary>
    public double Discount => Chain.Horizon == OpenHorizon.Discounted ? Chain.Discount : 1;

    public static double CountOf(OpenChain chain) => chain.Agents.Aggregate(1.0, (count, agent) => count * agent.StateCount);

    /// <summary>Whether the states are few enough to have keys.</summary>
    public static bool Fit(OpenChain chain) =>
        CountOf(chain) < MostKeys && chain.Agents.All(agent => agent.StateCount <= int.MaxValue);

    public bool IsGoal(ReadOnlySpan<int> state) => Chain.Horizon == OpenHorizon.FirstExit && Chain.IsGoal(state);

    /// <exception cref="InvalidDataException">It is minus infinity, or not a number.</exception>
    public double CostOf(ReadOnlySpan<int> state) => Chain.Cost(state) is double cost and > double.NegativeInfinity
        ? cost
        : throw new InvalidDataException("A state's cost is minus infinity, or not a number.");

    public Range CoordinatesOf(int agent) => coordinates[agent];

    public long KeyOf(ReadOnlySpan<int> state)
    {
        long key = 0;
        for (int agent = 0; agent < agents.Length; agent++)
        {
            key += strides[agent] * agents[agent].Rank(state[coordinates[agent]]);
        }

        return key;
    }

    public void Decode(long key, Span<int> state)
    {
        for (int agent = 0; agent < agents.Length; agent++)
        {
            (key, long rank) = Math.DivRem(key, (long)agents[agent].StateCount);
            agents[agent].Unrank((int)rank, state[coordinates[agent]]);
        }
    }

    /// <summary>The joint moves from a state.</summary>
    public double CountMoves(ReadOnlySpan<int> state)
    {
        double count = 1;
        for (int agent = 0; agent < agents.Length; agent++)
        {
            moves.Load(agents[agent], 0, state[coordinates[agent]]);
            count *= moves.Count;
        }

        return count;
    }

    /// <summary>
    /// Where the moves of all agents from one on can lead. A state comes once for each way to it. The list lasts until the next
    /// call.
    /// </summary>
    /// <exception cref="InsufficientMemoryException">There are too many.</exception>
    public List<(long Key, double Probability)> Successors(ReadOnlySpan<int> state, int firstAgent = 0)
    {
        const int MostSuccessors = 1 << 24;
        earlier.Clear();
        earlier.Add((KeyOf(state), 1));
        for (int agent = firstAgent; agent < agents.Length; agent++)
        {
            ReadOnlySpan<int> own = state[coordinates[agent]];
            int rank = agents[agent].Rank(own);
            moves.Load(agents[agent], 0, own);
            if ((long)moves.Count * earlier.Count > MostSuccessors)
            {
                throw new InsufficientMemoryException("A joint state has over 16 million moves.");
            }

            later.Clear();
            for (int move = 0; move < moves.Count; move++)
            {
                long shift = strides[agent] * (agents[agent].Rank(moves.Target(move)) - rank);
                foreach ((long key, double probability) in earlier)
                {
                    later.Add((key + shift, probability * moves.Probability(move)));
                }
            }

            (earlier, later) = (later, earlier);
        }

        return earlier;
    }
}
