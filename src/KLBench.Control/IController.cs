namespace KLBench.Control;

/// <summary>A solver's beliefs about the next action of the agent whose turn it is.</summary>
/// <param name="Actions">The actions with any belief, which may include some that the rules forbid. Empty if there is none.</param>
/// <param name="Probabilities">Their probabilities.</param>
/// <param name="Status">How the solve that gave them ended.</param>
internal sealed record Advice(int[] Actions, double[] Probabilities, SolveStatus Status)
{
    public static Advice From(IEnumerable<(int Action, double Weight)> weights, SolveStatus status)
    {
        (int Action, double Weight)[] positive = [.. weights.Where(pair => pair.Weight > 0)];
        double sum = positive.Sum(pair => pair.Weight);
        return new Advice([.. positive.Select(pair => pair.Action)], [.. positive.Select(pair => pair.Weight / sum)], status);
    }

    public double[] ByAction(int actionCount)
    {
        var all = new double[actionCount];
        foreach ((int action, double probability) in Actions.Zip(Probabilities))
        {
            all[action] = probability;
        }

        return all;
    }
}

/// <summary>Steers with a solver.</summary>
internal interface IController
{
    Advice Advise(Trajectory trajectory);
}
