using KLBench.Numerics;
using static System.FormattableString;

namespace KLBench.Testing;

/// <summary>
/// Tests a chain's estimate of the cost to go along random walks. A sampler drops a state whose estimate is infinite, so that
/// must never happen on a walk that goes on to reach the horizon.
/// </summary>
internal static class CostEstimateCheck
{
    private const int Walks = 200;

    public static string? FindFault(Chain chain)
    {
        if (chain.CreateCostEstimate(CancellationToken.None) is not { } estimate)
        {
            return null;
        }

        if (estimate.LeastCost is { } least && -PlainSums.LogZ(chain) is { } cost && least > cost + (1e-8 * (1 + Math.Abs(cost))))
        {
            return Invariant($"The estimate's LeastCost is {least:g10}, and the true cost is only {cost:g10}.");
        }

        var random = new SeededRandom(0);
        return Enumerable.Range(0, Walks).Select(_ => Walk(chain, estimate, random)).FirstOrDefault(fault => fault is not null);
    }

    private static string? Walk(Chain chain, ICostEstimate estimate, SeededRandom random)
    {
        var moves = new MoveList();
        int[] state = [.. chain.Start];
        string? givenUp = null;
        for (int turn = 0; turn < chain.Horizon * chain.Agents.Count; turn++)
        {
            (int time, int agent) = Math.DivRem(turn, chain.Agents.Count);
            Span<int> own = state.AsSpan(chain.CoordinatesOf(agent));
            moves.Load(chain.Agents[agent], time, own);
            if (moves.Count == 0 || (agent == 0 && double.IsPositiveInfinity(chain.Cost(time, state))))
            {
                return null;
            }

            double ahead = estimate.Ahead(time, agent, state);
            string place = Invariant($"In state ({string.Join(',', state)}) at time {time}, the estimate of the cost to go is");
            if (!(ahead > double.NegativeInfinity))
            {
                return Invariant($"{place} {ahead}.");
            }

            givenUp ??= double.IsPositiveInfinity(ahead) ? $"{place} infinite, though there is a way on." : null;
            moves.Target(random.Next(moves.Count)).CopyTo(own);
        }

        return double.IsPositiveInfinity(chain.Cost(chain.Horizon, state)) ? null : givenUp;
    }
}
