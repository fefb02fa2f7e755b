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

        return new ControlBeliefs(ByTime(control, marginals), JointBelief.Of(graph, solution, control.Actions[0][0]));
    }

    /// <summary>
    /// A sampler's standard errors, shaped like the beliefs. Those of a sum of entries are added, which bounds it.
    /// </summary>
    public static ControlBeliefs? ReadStandardErrors(FactorGraph graph, FactorGraphSolution solution)
    {
        if (graph.Control is not { } control || solution.MarginalStandardErrors is not { } errors)
        {
            return null;
        }

        int[] action = control.Actions[0][0];
        double[]? actionErrors = action is [int only] ? errors[only] : null;
        if (actionErrors is null && solution.FactorMarginalStandardErrors is { } factorErrors
            && JointBelief.FactorsHolding(graph, action) is [int factor, ..])
        {
            actionErrors = JointBelief.SumDown(graph.Factors[factor], factorErrors[factor], action);
        }

        return new ControlBeliefs(ByTime(control, errors), actionErrors);
    }

    private static double[][][] ByTime(ControlVariables control, IReadOnlyList<double[]> rows) =>
        [.. control.States.Select(slice => Array.ConvertAll(slice, variable => rows[variable]))];
}
