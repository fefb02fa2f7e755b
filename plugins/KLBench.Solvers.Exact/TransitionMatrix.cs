using System.Runtime.InteropServices;
using KLBench.Numerics;

namespace KLBench.Solvers.Exact;

/// <summary>
/// One agent's q as sparse rows over its ranks. It acts along that agent's axis of a joint vector, which costs
/// states × moves where the joint q would cost states × moves^agents.
/// </summary>
internal sealed class TransitionMatrix(Agent agent, int stride, CancellationToken cancellation)
{
    private readonly int[] rowStarts = new int[(int)agent.StateCount + 1];
    private readonly List<int> targets = new((int)agent.MoveCount);
    private readonly List<double> probabilities = new((int)agent.MoveCount);

    private int RowCount => rowStarts.Length - 1;

    public void Load(int time)
    {
        targets.Clear();
        probabilities.Clear();
        var moves = new MoveList();
        var state = new int[agent.Sizes.Count];
        for (int row = 0; row < RowCount; row++)
        {
            cancellation.ThrowIfCancellationRequested();
            agent.Unrank(row, state);
            moves.Load(agent, time, state);
            for (int move = 0; move < moves.Count; move++)
            {
                int target = agent.Rank(moves.Target(move));

                // Actions that change nothing often come in a run, and one entry does for them all.
                if (targets.Count > rowStarts[row] && targets[^1] == target)
                {
                    probabilities[^1] += moves.Probability(move);
                    continue;
                }

                targets.Add(target);
                probabilities.Add(moves.Probability(move));
            }

            rowStarts[row + 1] = targets.Count;
        }
    }

    /// <summary>result(…, x, …) = Σ_{x'} q(x'|x) source(…, x', …).</summary>
    public void PullBack(ReadOnlySpan<Wide> source, Span<Wide> result) => Apply(source, result, isForward: false);

    /// <summary>result(…, x', …) = Σ_x q(x'|x) source(…, x, …).</summary>
    public void PushForward(ReadOnlySpan<Wide> source, Span<Wide> result) => Apply(source, result, isForward: true);

    private void Apply(ReadOnlySpan<Wide> source, Span<Wide> result, bool isForward)
    {
        ReadOnlySpan<int> columns = CollectionsMarshal.AsSpan(targets);
        ReadOnlySpan<double> values = CollectionsMarshal.AsSpan(probabilities);
        result.Clear();
        for (int block = 0; block < source.Length; block += RowCount * stride)
        {
            for (int row = 0; row < RowCount; row++)
            {
                cancellation.ThrowIfCancellationRequested();
                int here = block + (row * stride);
                for (int entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++)
                {
                    int there = block + (columns[entry] * stride);
                    (int from, int to) = isForward ? (here, there) : (there, here);
                    var probability = Wide.From(values[entry]);
                    for (int offset = 0; offset < stride; offset++)
                    {
                        result[to + offset] += probability * source[from + offset];
                    }
                }
            }
        }
    }
}
