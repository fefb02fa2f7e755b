using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.MonteCarlo;

/// <summary>p(x'|x) ∝ q(x'|x) e^{−R(x') − v(x')}, in any state.</summary>
internal sealed class LookaheadPolicy(Turns turns, Lookahead lookahead) : IPolicy
{
    public double CostToGo(int time, ReadOnlySpan<int> state)
    {
        int turn = turns.Of(time, 0);
        double cost = turns.Arrive(turn, state).Cost;
        return turn == turns.Count ? cost : cost - WeightSpan.Sum<Wide>(Weights(turn, state, new MoveList())).Log();
    }

    public double[] MoveProbabilities(int time, int agent, ReadOnlySpan<int> state) =>
        Probabilities(turns.Of(time, agent), state, new MoveList());

    /// <summary>One run under this policy, with its log p − log ψ. Null if it comes to a dead end.</summary>
    /// <param name="random">Draws the moves. Without it the most probable are taken.</param>
    /// <param name="path">If given, its moves are taken instead.</param>
    public (Route Route, double PolicyCost)? Fly(SeededRandom? random, IReadOnlyList<int[]>? path = null)
    {
        var moves = new MoveList();
        int[] state = [.. turns.Start];
        List<int[]> states = [[.. state]];
        double planCost = turns.Arrive(0, state).Cost;
        double policyCost = planCost;
        for (int turn = 0; turn < turns.Count; turn++)
        {
            double[] probabilities = Probabilities(turn, state, moves);
            if (probabilities.Sum() == 0)
            {
                return null;
            }

            Range own = turns.CoordinatesOf(turn % turns.AgentCount);
            bool IsOnPath(int move) => moves.Target(move).SequenceEqual(path[states.Count].AsSpan(own));
            int taken = path is not null ? Enumerable.Range(0, moves.Count).First(IsOnPath)
                : random is not null ? Draw(probabilities, random)
                : Array.IndexOf(probabilities, probabilities.Max());
            IEnumerable<int> alike =
                Enumerable.Range(0, moves.Count).Where(move => moves.Target(move).SequenceEqual(moves.Target(taken)));
            moves.Target(taken).CopyTo(state.AsSpan(own));
            double cost = turns.Arrive(turn + 1, state).Cost;
            planCost += cost - Math.Log(alike.Sum(moves.Probability));
            policyCost += cost + Math.Log(probabilities[taken] / moves.Probability(taken));
            states.AddRange(turns.BeginsStep(turn + 1) ? [[.. state]] : []);
        }

        return (new Route(states, planCost), policyCost);
    }

    private static int Draw(double[] probabilities, SeededRandom random)
    {
        double rest = random.NextDouble();
        int last = Array.FindLastIndex(probabilities, probability => probability > 0);
        int move = 0;
        for (; move < last && rest >= probabilities[move]; move++)
        {
            rest -= probabilities[move];
        }

        return move;
    }

    private double[] Probabilities(int turn, ReadOnlySpan<int> state, MoveList moves)
    {
        Wide[] weights = Weights(turn, state, moves);
        var probabilities = new double[weights.Length];
        WeightSpan.ToProbabilities<Wide>(weights, probabilities);
        return probabilities;
    }

    private Wide[] Weights(int turn, ReadOnlySpan<int> state, MoveList moves)
    {
        List<double> costs = [];
        lookahead.CostMoves(turn, state, moves, costs);
        return [.. costs.Select(cost => Wide.Exp(-cost))];
    }
}
