namespace KLBench.Solvers.MonteCarlo;

/// <summary>The particles that a pass kept before one turn.</summary>
/// <param name="Nodes">The particles.</param>
/// <param name="Arcs">The ways to them from the layer before.</param>
/// <param name="States">Their states end to end, if a step begins here.</param>
/// <param name="Sample">Some states end to end, kept and dropped alike, to learn from.</param>
internal sealed record Layer(Node[] Nodes, Arc[] Arcs, int[] States, int[] Sample)
{
    public double Bytes => 200 + (32.0 * Nodes.Length) + (16.0 * Arcs.Length) + (4.0 * (States.Length + Sample.Length));
}

/// <param name="Key">The hash of its state.</param>
/// <param name="Cost">What it cost on arrival.</param>
/// <param name="Chance">The probability with which it was kept.</param>
/// <param name="LogWeight">Its weight, with that cost and over that chance.</param>
internal readonly record struct Node(ulong Key, double Cost, double Chance, double LogWeight);
