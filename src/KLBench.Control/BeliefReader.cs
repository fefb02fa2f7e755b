namespace KLBench.Control;

/// <summary>Reads the beliefs about states and actions from a solution of either view.</summary>
internal static class BeliefReader
{
    public static ControlBeliefs Read(Chain chain, ChainSolution solution)
    {
        if (solution.Policy is not { } policy)
        {
            return new ControlBeliefs(solution.Marginals, null);
        }

        int[] start = [.. chain.Start];
        var moves = new MoveList();
        moves.Load(chain.Agents[0], 0, start.AsSpan(chain.CoordinatesOf(0)));
        double[] probabilities = policy.MoveProbabilities(0, 0, start);
        var actions = new double[chain.Agents[0].ActionCount];
        for (int move = 0; move < moves.Count; move++)
        {
            actions[moves.Action(move)] = probabilities[move];
        }

        return new ControlBeliefs(solution.Marginals, actions);
    }

    public static ControlBeliefs? Read(FactorGraph graph, FactorGraphSolution solution)
    {
        if (graph.Control is not { } control || solution.Marginals is not { } marginals)
        {
            return null;
        }

        double[][][] states = [.. control.States.Select(slice => slice.Select(variable => marginals[variable]).ToArray())];
        return new ControlBeliefs(states, JointBelief.Of(graph, solution, control.Actions[0][0]));
    }
}
