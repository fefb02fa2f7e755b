namespace KLBench;

/// <summary>Ties a control problem's factor graph to its <see cref="Chain"/>.</summary>
/// <param name="states">For each time 0…T, the variable that holds each coordinate of the state.</param>
/// <param name="actions">
/// For each step 0…T−1 and each agent, the variables that hold its action. The action is the index of their joint
/// state, with the last changing fastest.
/// </param>
public sealed class ControlVariables(IReadOnlyList<int[]> states, IReadOnlyList<int[][]> actions)
{
    /// <summary>The state's variables, by time and coordinate.</summary>
    public IReadOnlyList<int[]> States => states;

    /// <summary>The actions' variables, by step and agent.</summary>
    public IReadOnlyList<int[][]> Actions => actions;

    /// <summary>The states of the variables that say that an agent took an action.</summary>
    internal IEnumerable<(int Variable, int State)> ClampsOf(FactorGraph graph, int time, int agent, int action)
    {
        foreach (int variable in actions[time][agent].Reverse())
        {
            (action, int state) = Math.DivRem(action, graph.Sizes[variable]);
            yield return (variable, state);
        }
    }
}
