using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.Exact;

/// <summary>The joint states that messages hold, numbered in mixed radix over the agents, and q as a matrix over them.</summary>
internal abstract class Space(Chain chain)
{
    public Chain Chain => chain;

    /// <summary>The number of each agent's own indices.</summary>
    public abstract int[] AgentCounts { get; }

    /// <summary>How much the joint index grows with each agent's.</summary>
    public abstract int[] Strides { get; }

    public int LargestCount => Count(chain.Horizon);

    /// <summary>The length of the message at a time. It never shrinks as time goes on.</summary>
    public abstract int Count(int time);

    public abstract int IndexOf(int time, ReadOnlySpan<int> state);

    /// <summary>Writes an agent's coordinates at one of its own indices.</summary>
    public abstract void WriteState(int agent, int index, Span<int> state);

    /// <summary>Writes −R(x,t) for each state.</summary>
    public abstract void WriteLogWeights(int time, Message result);

    /// <summary>A lower bound on the entries of q_t that are not zero.</summary>
    public abstract double SmallestMove(int time);

    /// <summary>Σ_{x'} q_t(x'|x) source(x'). Makes a pass for each agent, into the two arrays in turn.</summary>
    /// <param name="time">The step.</param>
    /// <param name="source">The vector at the next time.</param>
    /// <param name="first">Another array.</param>
    /// <param name="second">A third array, or the source again. One agent needs none.</param>
    /// <param name="finish">
    /// Takes each range of the sums while it is in the cache. It may change that range, and nothing else in these arrays.
    /// </param>
    public abstract void PullBack<T>(int time, T[] source, T[] first, T[] second, Action<T[], Range> finish)
        where T : struct, IWeight<T>;

    /// <summary>Σ_x q_t(x'|x) source(x). Writes to both arrays.</summary>
    public abstract (T[] Result, T[] Spare) PushForward<T>(int time, T[] source, T[] spare)
        where T : struct, IWeight<T>;

    /// <summary>The coordinates at each of an agent's own indices, end to end.</summary>
    public int[] ListStates(int agent)
    {
        int length = chain.Agents[agent].Sizes.Count;
        int[] states = LargeArray.Allocate<int>(AgentCounts[agent] * length);
        for (int index = 0; index < AgentCounts[agent]; index++)
        {
            WriteState(agent, index, states.AsSpan(index * length, length));
        }

        return states;
    }

    /// <summary>The earliest time with the same q and R as this one.</summary>
    public int Representative(int time) => chain.IsStationary && time < chain.Horizon ? 0 : time;
}
