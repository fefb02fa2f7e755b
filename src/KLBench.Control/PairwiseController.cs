namespace KLBench.Control;

/// <summary>
/// Steers from one solve: each agent follows the belief of the factor that ties its action to its own state, or the
/// action's marginal if there is no such factor. It is cheap, but agents may break a tie in ways that do not fit.
/// </summary>
internal sealed class PairwiseController(
    Chain chain, FactorGraph graph, ControlVariables control, FactorGraphSolution solution) : IController
{
    public Advice Advise(Trajectory trajectory)
    {
        Range own = chain.CoordinatesOf(trajectory.Agent);
        int[] stateVariables = control.States[trajectory.Time][own];
        int[] actionVariables = control.Actions[trajectory.Time][trajectory.Agent];
        int[] holders = JointBelief.FactorsHolding(graph, [.. stateVariables, .. actionVariables]);
        double[]? belief = holders is [int factor, ..] && solution.FactorMarginals is { } marginals
            ? JointBelief.SumDown(
                graph.Factors[factor], marginals[factor], actionVariables, [.. stateVariables.Zip(trajectory.State[own])])
            : JointBelief.Of(graph, solution, actionVariables);
        return Advice.From((belief ?? []).Index(), solution.Status);
    }
}
