namespace KLBench;

/// <summary>
/// The chain view of a KL control problem: Z = Σ Π_t q_t(x^{t+1}|x^t) · exp(−Σ_{t=0…T} R(x^t,t)).
/// The free dynamics are a product over agents, and a joint state is the agents' coordinates laid end to end.
/// A chain and its agents may be read from several threads at once.
/// </summary>
public abstract class Chain
{
    /// <summary>T, the number of moves.</summary>
    public abstract int Horizon { get; }

    /// <summary>The joint state at time 0.</summary>
    public abstract IReadOnlyList<int> Start { get; }

    /// <summary>The parts that move independently under q. A chain that does not factor has one.</summary>
    public abstract IReadOnlyList<Agent> Agents { get; }

    /// <summary>Whether q and R are the same at every time before T, so that a solver may read them once.</summary>
    public virtual bool IsStationary => false;

    /// <summary>R(x,t) for t in 0…T. It is infinite in a forbidden state, such as one that misses the goal at T.</summary>
    public abstract double Cost(int time, ReadOnlySpan<int> state);

    /// <summary>
    /// Optional: permutations p of the coordinates such that q and R do not change when every state x is replaced by
    /// (x[p[0]], x[p[1]], …). Their products need not be listed, and the start need not be symmetric.
    /// </summary>
    public virtual IReadOnlyList<int[]> Symmetries => [];

    /// <summary>
    /// Optional: a lower bound on the moves from a state to one in which the chain may end. One move lowers it by 1 at
    /// most, and no symmetry changes it.
    /// </summary>
    public virtual int FewestMovesToEnd(ReadOnlySpan<int> state) => 0;

    /// <summary>Optional: builds an estimate of the cost to go. The solver that asks for it is charged the time.</summary>
    public virtual ICostEstimate? CreateCostEstimate(CancellationToken cancellation) => null;

    /// <summary>For a chain that only approximates its problem: a sentence that says so, to go with every answer.</summary>
    public virtual string? Caveat => null;

    /// <summary>A joint state as plans show it: its coordinates, unless they stand for something else.</summary>
    public virtual double[] PositionOf(ReadOnlySpan<int> state) =>
        Array.ConvertAll(state.ToArray(), coordinate => (double)coordinate);

    /// <summary>Where an agent's coordinates lie within a joint state.</summary>
    public Range CoordinatesOf(int agent)
    {
        int first = 0;
        for (int earlier = 0; earlier < agent; earlier++)
        {
            first += Agents[earlier].Sizes.Count;
        }

        return first..(first + Agents[agent].Sizes.Count);
    }
}
