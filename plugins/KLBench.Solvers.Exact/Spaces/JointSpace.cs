using System.Runtime.CompilerServices;
using KLBench.Inference;

namespace KLBench.Solvers.Exact;

/// <summary>Every joint state, by the agents' own ranks, with the last agent changing fastest.</summary>
internal sealed class JointSpace : Space
{
    private readonly SolverContext context;
    private readonly Range[] coordinates;
    private readonly TransitionMatrix[] matrices;
    private readonly int count = 1;

    // The last agent's states by rank, unless each is needed just once.
    private readonly int[]? lastStates;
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
        lastStates = count > AgentCounts[^1] ? ListStates(AgentCounts.Length - 1) : null;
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
        for (int index = start; index < end;)
        {
            // Over a line, only the last agent's state changes.
            int rank = index % AgentCounts[^1];
            int length = Math.Min(AgentCounts[^1] - rank, end - index);
            WriteOthers(index, state);
            WriteLine(time, state, rank, result.Values.Slice(index, length));
            index += length;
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

    private void WriteOthers(int index, Span<int> state)
    {
        for (int agent = 0; agent < AgentCounts.Length - 1; agent++)
        {
            Chain.Agents[agent].Unrank(index / Strides[agent] % AgentCounts[agent], state[coordinates[agent]]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void WriteLine(int time, Span<int> state, int firstRank, Span<double> logs)
    {
        Span<int> own = state[coordinates[^1]];
        for (int offset = 0; offset < logs.Length; offset++)
        {
            if (lastStates is null)
            {
                Chain.Agents[^1].Unrank(firstRank + offset, own);
            }

            for (int coordinate = 0; lastStates is not null && coordinate < own.Length; coordinate++)
            {
                own[coordinate] = lastStates[((firstRank + offset) * own.Length) + coordinate];
            }

            logs[offset] = -Chain.Cost(time, state);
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
