using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.Exact;

/// <summary>
/// The trajectory of least plan cost, from the same recursion with the largest term in place of the sum:
/// <code>
/// m_t(x) = e^{−R(x,t)} max_{x'} q_t(x'|x) m_{t+1}(x')
/// </code>
/// </summary>
internal sealed class Viterbi(Space space, SolverContext context) : IRecursion
{
    private readonly Recursion sums = new(space, refusalOfWide: null, context);
    private readonly Heaviest[] source = LargeArray.Allocate<Heaviest>(space.LargestCount);
    private readonly Heaviest[] spare = LargeArray.Allocate<Heaviest>(space.LargestCount);

    /// <summary>The state at each time, or null if no trajectory has any weight.</summary>
    /// <exception cref="InsufficientMemoryException">It does not fit.</exception>
    public static int[][]? Decode(Chain original, Thresholds thresholds, SolverContext context)
    {
        var chain = new MergedChain(original);
        SpaceChoice choice = new SpaceChooser(chain, thresholds).Choose(false, context with { Wanted = Answers.LogZ });
        MemoryEstimate estimate = choice.Estimate;
        string? refusal = choice.Refusal ?? estimate.RefusalOfWide(context);
        if (choice.Space is not { } space || refusal is not null)
        {
            throw new InsufficientMemoryException(refusal);
        }

        var messages = new Checkpoints(space, new Viterbi(space, context), estimate.Stages, estimate.Slots(context), context);
        var policy = new OptimalPolicy(space, messages, Larger);
        return double.IsFinite(policy.CostToGo(0, [.. chain.Start])) ? [.. Follow(chain, policy)] : null;
    }

    public void WriteLast(Message result) => sums.WriteLast(result);

    public void Step(int time, Message next, Message result)
    {
        Message weights = sums.WeightsAt(time);
        Threads.ForRanges(context, next.Count, (start, end) =>
        {
            for (int index = start; index < end; index++)
            {
                source[index] = new Heaviest(next[index]);
            }
        });
        space.PullBack(time, source, spare, source, (best, range) =>
        {
            Span<double> logs = result.Values;
            for (int index = range.Start.Value; index < range.End.Value; index++)
            {
                logs[index] = (best[index].Weight * weights[index]).Log();
            }
        });
        result.AdoptLogs(Message.Top, context);
    }

    private static Wide Larger(Wide left, Wide right) => left > right ? left : right;

    private static IEnumerable<int[]> Follow(Chain chain, OptimalPolicy policy)
    {
        int[] state = [.. chain.Start];
        var moves = new MoveList();
        yield return [.. state];
        for (int time = 0; time < chain.Horizon; time++)
        {
            for (int agent = 0; agent < chain.Agents.Count; agent++)
            {
                double[] weights = policy.MoveProbabilities(time, agent, state);
                moves.Load(chain.Agents[agent], time, state.AsSpan(chain.CoordinatesOf(agent)));
                moves.Target(Array.IndexOf(weights, weights.Max())).CopyTo(state.AsSpan(chain.CoordinatesOf(agent)));
            }

            yield return [.. state];
        }
    }
}
