namespace KLBench.Control;

/// <summary>Steers along a trajectory that a solver gave whole, so that the problem's own rules check and cost it.</summary>
internal sealed class RouteController(Chain chain, IReadOnlyList<int[]> states, SolveStatus status) : IController
{
    public Advice Advise(Trajectory trajectory)
    {
        if (trajectory.Time + 1 == states.Count)
        {
            return Advice.From([], status);
        }

        int[] target = states[trajectory.Time + 1][chain.CoordinatesOf(trajectory.Agent)];
        MoveList moves = trajectory.Moves();
        IEnumerable<int> leading = Enumerable.Range(0, moves.Count).Where(move => moves.Target(move).SequenceEqual(target));
        return Advice.From(leading.Select(move => (moves.Action(move), moves.Probability(move))), status);
    }
}
