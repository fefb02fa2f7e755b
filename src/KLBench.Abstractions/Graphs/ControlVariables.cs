namespace KLBench;

/// <summary>Ties a control problem's factor graph to its <see cref="Chain"/>.</summary>
/// <param name="States">For each time 0…T, the variable that holds each coordinate of the state.</param>
/// <param name="Actions">
/// For each step 0…T−1 and each agent, the variables that hold its action. The action is the index of their joint
/// state, with the last changing fastest.
/// </param>
public sealed record ControlVariables(IReadOnlyList<int[]> States, IReadOnlyList<int[][]> Actions);
