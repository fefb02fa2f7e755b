namespace KLBench;

/// <summary>What a solver believes about a control problem, whichever view it solved.</summary>
/// <param name="States">For each time 0…T, the marginal of each coordinate; null if the solver has none.</param>
/// <param name="FirstAction">The probability of each action of the first agent at time 0; null if the solver has none.</param>
public sealed record ControlBeliefs(IReadOnlyList<double[][]>? States, double[]? FirstAction);
