using KLBench.Numerics;

namespace KLBench.Testing;

/// <summary>
/// Tests a chain's symmetries, displacements and bound on the moves to an end, along random walks. A solver trusts them.
/// </summary>
internal static class ChainHints
{
    private const int Walks = 20;

    public static string? FindFault(Chain chain)
    {
        var random = new SeededRandom(0);
        var moves = new MoveList();
        for (int walk = 0; walk < Walks && chain.Agents is [Agent agent]; walk++)
        {
            int[] state = [.. chain.Start];
            for (int time = 0; time <= chain.Horizon; time++)
            {
                if (FindFaultAt(chain, Math.Min(time, chain.Horizon - 1), state) is { } fault)
                {
                    return $"In state ({string.Join(',', state)}): {fault}";
                }

                moves.Load(agent, Math.Min(time, chain.Horizon - 1), state);
                state = moves.Count == 0 ? state : moves.Target(random.Next(moves.Count)).ToArray();
            }
        }

        return null;
    }

    private static string? FindFaultAt(Chain chain, int time, int[] state)
    {
        int fewest = chain.FewestMovesToEnd(state);
        if (fewest > 0 && double.IsFinite(chain.Cost(chain.Horizon, state)))
        {
            return "the chain may end, but FewestMovesToEnd is not 0.";
        }

        if (Moves(chain, time, state).Any(move => chain.FewestMovesToEnd(move.Target) < fewest - 1))
        {
            return "one move lowers FewestMovesToEnd by more than 1.";
        }

        if (Displaced(chain.Agents[0], state) is { } displaced && !AreAlike(displaced, Moves(chain, time, state)))
        {
            return "Displacements and ListMoves give different moves.";
        }

        int[]? broken = chain.Symmetries.FirstOrDefault(symmetry => !Holds(chain, time, state, symmetry));
        return broken is null
            ? null
            : $"the symmetry ({string.Join(',', broken)}) changes the costs, the moves or FewestMovesToEnd.";
    }

    private static bool Holds(Chain chain, int time, int[] state, int[] symmetry)
    {
        int[] Image(int[] original) => Array.ConvertAll(symmetry, coordinate => original[coordinate]);
        IEnumerable<(int[], double)> images = Moves(chain, time, state).Select(move => (Image(move.Target), move.Probability));
        return AreAlike(images, Moves(chain, time, Image(state)))
            && AreClose(chain.Cost(time, state), chain.Cost(time, Image(state)))
            && AreClose(chain.Cost(chain.Horizon, state), chain.Cost(chain.Horizon, Image(state)))
            && chain.FewestMovesToEnd(state) == chain.FewestMovesToEnd(Image(state));
    }

    private static bool AreClose(double first, double second) =>
        first == second || Math.Abs(first - second) <= 1e-12 * (1 + Math.Min(Math.Abs(first), Math.Abs(second)));

    /// <summary>Whether each target has the same probability in both.</summary>
    private static bool AreAlike(
        IEnumerable<(int[] Target, double Probability)> first, IEnumerable<(int[] Target, double Probability)> second) => first
        .Concat(second.Select(move => move with { Probability = -move.Probability }))
        .GroupBy(move => string.Join(',', move.Target))
        .All(same => AreClose(same.Sum(move => move.Probability), 0));

    private static IEnumerable<(int[] Target, double Probability)>? Displaced(Agent agent, int[] state) => agent.Displacements?
        .Select(move => (Target: state.Zip(move.Change, (value, change) => value + change).ToArray(), move.Probability))
        .Where(move => move.Target.Zip(agent.Sizes).All(pair => pair.First >= 0 && pair.First < pair.Second));

    private static IEnumerable<(int[] Target, double Probability)> Moves(Chain chain, int time, int[] state)
    {
        var moves = new MoveList();
        moves.Load(chain.Agents[0], time, state);
        return Enumerable.Range(0, moves.Count).Select(move => (moves.Target(move).ToArray(), moves.Probability(move)));
    }
}
