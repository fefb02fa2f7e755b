using KLBench.Inference;

namespace KLBench.Solvers.Exact;

/// <summary>Every joint state, by the agents' own ranks, with the last agent changing fastest.</summary>
internal sealed class JointSpace : Space
{
    private readonly SolverContext context;
    private readonly Range[] coordinates;
    private readonly TransitionMatrix[] matrices;
    private readonly int count = 1;
    private int matrixTime = -1;

    public JointSpace(Chain chain, SolverContext context)
        : base(chain)
    {
        this.context = context;
        coordinates = [.. Enumerable.Range(0, chain.Agents.Count).Select(chain.CoordinatesOf)];
        AgentCounts = [.. chain.Agents.Select(agent => (int)agent.StateCount)];
        Strides = new int[AgentCounts.Length];
        for (int agent = AgentCounts.Length - 1; agent >= 0; agent--)
        {
            Strides[agent] = count;
            count *= AgentCounts[agent];
        }

        matrices = [.. chain.Agents.Select((agent, index) => new TransitionMatrix(agent, Strides[index], count, context))];
    }

    public override int[] AgentCounts { get; }

    public override int[] Strides { get; }

    public override int Count(int time) => count;

    public override int IndexOf(int time, ReadOnlySpan<int> state)
    {
        int index = 0;
        for (int agent = 0; agent < Strides.Length; agent++)
        {
            index += Strides[agent] * Chain.Agents[agent].Rank(state[coordinates[agent]]);
        }

        return index;
    }

    public override void WriteState(int agent, int index, Span<int> state) => Chain.Agents[agent].Unrank(index, state);

    public override void WriteLogWeights(int time, Message result) => Threads.ForRanges(context, count, (start, end) =>
    {
        var state = new int[Chain.Start.Count];
        Span<double> logs = result.Values;
        for (int index = start; index < end; index++)
        {
            Advance(index, state, writesAll: index == start);
            logs[index] = -Chain.Cost(time, state);
        }
    });

    public override double SmallestMove(int time) =>
        MatricesAt(time).Aggregate(1.0, (product, matrix) => product * matrix.Smallest);

    public override void PullBack<T>(int time, T[] source, T[] first, T[] second, Action<T[], Range> finish)
    {
        foreach (TransitionMatrix matrix in MatricesAt(time))
        {
            matrix.PullBack(source, first, matrix == matrices[^1] ? finish : null);
            (source, first, second) = (first, second, first);
        }
    }

    public override (T[] Result, T[] Spare) PushForward<T>(int time, T[] source, T[] spare)
    {
        foreach (TransitionMatrix matrix in MatricesAt(time))
        {
            matrix.PushForward(source, spare);
            (source, spare) = (spare, source);
        }

        return (source, spare);
    }

    /// <summary>Turns the state at the index before into the state at this one.</summary>
    private void Advance(int index, Span<int> state, bool writesAll)
    {
        for (int agent = AgentCounts.Length - 1; agent >= 0; agent--)
        {
            (index, int rank) = Math.DivRem(index, AgentCounts[agent]);
            Chain.Agents[agent].Unrank(rank, state[coordinates[agent]]);
            if (rank > 0 && !writesAll)
            {
                return;
            }
        }
    }

    private TransitionMatrix[] MatricesAt(int time)
    {
        if (matrixTime != Representative(time))
        {
            matrixTime = -1;
            Threads.For(context, matrices.Length, agent => matrices[agent].Load(time));
            matrixTime = Representative(time);
        }

        return matrices;
    }
}
