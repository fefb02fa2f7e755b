namespace KLBench.Control;

/// <summary>
/// Steers with a factor-graph solver by solving again after every agent's move, with all that has happened clamped.
/// Pruning then removes the past, and each agent's beliefs are conditioned on the moves of those before it.
/// </summary>
/// <param name="chain">The rules.</param>
/// <param name="graph">The problem.</param>
/// <param name="control">Its variables.</param>
/// <param name="first">The answer at the start.</param>
/// <param name="solve">Solves a graph, given the answer to start from.</param>
internal sealed class ResolvingController(
    Chain chain,
    FactorGraph graph,
    ControlVariables control,
    FactorGraphSolution first,
    Func<FactorGraph, FactorGraphSolution, FactorGraphSolution> solve) : IController
{
    // The future depends only on the time, the turn and the state, so rollouts that meet share their solves.
    private readonly Dictionary<string, Advice> known = [];
    private FactorGraphSolution? previous;

    public Advice Advise(Trajectory trajectory)
    {
        previous = trajectory.Actions.Count == 0 ? first : previous;
        string key = string.Join(',', trajectory.State.Append(trajectory.Actions.Count));
        if (!known.TryGetValue(key, out Advice? advice))
        {
            known[key] = advice = Solve(trajectory);
        }

        return advice;
    }

    private Advice Solve(Trajectory trajectory)
    {
        (int Variable, int State)[] clamps = [.. Clamps(trajectory)];
        if (clamps.Any(clamp => graph.Evidence.GetValueOrDefault(clamp.Variable, clamp.State) != clamp.State))
        {
            return Advice.From([], SolveStatus.Infeasible);
        }

        previous = trajectory.Actions.Count == 0 ? first : solve(graph.WithEvidence(clamps), previous ?? first);
        double[] belief = JointBelief.Of(graph, previous, control.Actions[trajectory.Time][trajectory.Agent]) ?? [];
        return Advice.From(belief.Index(), previous.Status);
    }

    private IEnumerable<(int Variable, int State)> Clamps(Trajectory trajectory)
    {
        foreach ((int turn, int action) in trajectory.Actions.Index())
        {
            (int time, int agent) = Math.DivRem(turn, chain.Agents.Count);
            Range own = chain.CoordinatesOf(agent);
            int[] reached = time < trajectory.Time ? trajectory.States[time + 1] : trajectory.State;
            foreach ((int, int) clamp in control.ClampsOf(graph, time, agent, action)
                .Concat(control.States[time + 1][own].Zip(reached[own])))
            {
                yield return clamp;
            }
        }
    }
}
