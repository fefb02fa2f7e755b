namespace KLBench.Control;

/// <summary>Steers with a chain solver, whose policy already holds the answer for every state.</summary>
internal sealed class PolicyController(ChainSolution solution) : IController
{
    public Advice Advise(Trajectory trajectory)
    {
        double[] probabilities = solution.Policy?.MoveProbabilities(trajectory.Clock, trajectory.Agent, trajectory.State) ?? [];
        MoveList moves = trajectory.Moves();
        return Advice.From(probabilities.Select((probability, move) => (moves.Action(move), probability)), solution.Status);
    }
}
