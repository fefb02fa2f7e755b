using KLBench.Numerics;

namespace KLBench.Solvers.Exact;

/// <summary>One agent's q at one time, over its ranks.</summary>
internal sealed class TransitionMatrix
{
    private readonly Agent agent;
    private readonly int stride;
    private readonly int jointCount;
    private readonly SolverContext context;
    private readonly SparseRows rows;
    private AxisMatrix? backwards;
    private AxisMatrix? forwards;

    public TransitionMatrix(Agent agent, int stride, int jointCount, SolverContext context)
    {
        this.agent = agent;
        this.stride = stride;
        this.jointCount = jointCount;
        this.context = context;
        rows = new SparseRows((int)agent.StateCount, (int)agent.MoveCount);
    }

    /// <summary>A lower bound on the entries, which is at most 1.</summary>
    public double Smallest { get; private set; }

    public void Load(int time)
    {
        (backwards, forwards) = (null, null);
        Smallest = rows.Load(agent, time, context.Cancellation);
    }

    /// <summary>result(…, x, …) = Σ_{x'} q(x'|x) source(…, x', …).</summary>
    public void PullBack<T>(T[] source, T[] result, Action<T[], Range>? finish)
        where T : struct, IWeight<T>
    {
        backwards ??= new AxisMatrix(rows, stride, jointCount, context);
        backwards.Apply(source, result, finish);
    }

    /// <summary>result(…, x', …) = Σ_x q(x'|x) source(…, x, …).</summary>
    public void PushForward<T>(T[] source, T[] result)
        where T : struct, IWeight<T>
    {
        if (jointCount == rows.Count)
        {
            // A lone agent's matrix is larger than the vectors, so no transpose is made of it.
            Scatter<T>(source, result);
            return;
        }

        forwards ??= new AxisMatrix(rows.Transpose(), stride, jointCount, context);
        forwards.Apply(source, result, finish: null);
    }

    private void Scatter<T>(ReadOnlySpan<T> source, Span<T> result)
        where T : struct, IWeight<T>
    {
        context.Cancellation.ThrowIfCancellationRequested();
        ReadOnlySpan<int> columns = rows.Columns;
        ReadOnlySpan<double> values = rows.Values;
        result.Clear();
        for (int row = 0; row < rows.Count; row++)
        {
            int end = source[row].IsZero ? 0 : rows.Starts[row + 1];
            for (int entry = rows.Starts[row]; entry < end; entry++)
            {
                result[columns[entry]] += T.From(values[entry]) * source[row];
            }
        }
    }
}
