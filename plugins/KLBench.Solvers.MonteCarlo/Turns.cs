namespace KLBench.Solvers.MonteCarlo;

/// <summary>A chain in which one agent moves at a time. Turn t·M + a is that of agent a in step t.</summary>
internal sealed class Turns
{
    private const int MostCells = 1 << 16;

    private readonly Agent[] agents;
    private readonly int[] offsets;
    private readonly Range[] coordinates;
    private readonly ulong[] multipliers;
    private readonly int horizon;

    public Turns(Chain chain)
    {
        Chain = chain;
        horizon = chain.Horizon;
        agents = [.. chain.Agents];
        coordinates = [.. Enumerable.Range(0, agents.Length).Select(chain.CoordinatesOf)];
        Sizes = [.. agents.SelectMany(agent => agent.Sizes)];
        Start = [.. chain.Start];
        multipliers = [.. Enumerable.Range(0, Sizes.Length).Select(coordinate => Inference.Fingerprint.Of(coordinate, 0) | 1)];
        offsets = new int[Sizes.Length + 1];
        for (int coordinate = 0; coordinate < Sizes.Length; coordinate++)
        {
            offsets[coordinate + 1] = checked(offsets[coordinate] + Math.Min(Sizes[coordinate], MostCells));
        }

        Count = checked(horizon * agents.Length);
    }

    public Chain Chain { get; }

    public int Count { get; }

    public IReadOnlyList<Agent> Agents => agents;

    public int AgentCount => agents.Length;

    public int[] Start { get; }

    /// <summary>The number of values of each coordinate.</summary>
    public int[] Sizes { get; }

    /// <summary>A cell is a value of a coordinate. One that has very many values puts several in each cell.</summary>
    public int CellCount => offsets[^1];

    public int CellOf(int coordinate, int value) => offsets[coordinate] + (value % MostCells);

    public Range CoordinatesOf(int agent) => coordinates[agent];

    public int Of(int time, int agent) => (time * agents.Length) + agent;

    /// <summary>Whether every agent has made as many moves, so that the state is one of the chain's own.</summary>
    public bool BeginsStep(int turn) => turn % agents.Length == 0;

    /// <summary>Loads the moves in a turn, and returns the coordinates that they change.</summary>
    public Range Load(MoveList moves, int turn, ReadOnlySpan<int> state)
    {
        (int time, int agent) = Math.DivRem(turn, agents.Length);
        moves.Load(agents[agent], time, state[coordinates[agent]]);
        return coordinates[agent];
    }

    /// <summary>What a state costs on arrival before a turn: R if a step begins, and else nothing.</summary>
    public Arrival Arrive(int turn, ReadOnlySpan<int> state)
    {
        (int time, int agent) = Math.DivRem(turn, agents.Length);
        if (agent > 0)
        {
            return default;
        }

        int distance = Chain.FewestMovesToEnd(state);
        return new Arrival(distance > horizon - time ? double.PositiveInfinity : Chain.Cost(time, state), distance);
    }

    /// <summary>A hash that is a sum over the coordinates, so that a move changes only its own terms.</summary>
    public ulong KeyOf(ReadOnlySpan<int> values, int firstCoordinate = 0)
    {
        ReadOnlySpan<ulong> own = multipliers.AsSpan(firstCoordinate, values.Length);
        ulong key = 0;
        for (int place = 0; place < values.Length; place++)
        {
            key += own[place] * (uint)values[place];
        }

        return key;
    }
}

/// <param name="Cost">Infinite if the state is forbidden, or too far from any end.</param>
/// <param name="Distance">The fewest moves to an end, as far as the chain says.</param>
internal readonly record struct Arrival(double Cost, int Distance);
