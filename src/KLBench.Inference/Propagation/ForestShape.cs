namespace KLBench.Inference;

/// <summary>A table in the forest: a cluster, or an inner region with a positive Möbius number.</summary>
/// <param name="LogWeights">Its own weights.</param>
/// <param name="Count">The weight of its entropy.</param>
public sealed record ForestNode(double[] LogWeights, double Count)
{
    /// <summary>Its own port on the edge to its parent; null at a root.</summary>
    public Port? Up { get; set; }

    /// <summary>Its ports to children and slots, each with the row of the message that arrives there.</summary>
    public List<(Port Port, int Row)> Inputs { get; } = [];

    /// <summary>The row of its message to its parent.</summary>
    public int UpRow { get; set; }
}

/// <summary>Tables joined into trees. A slot is a port at which a field comes in: a log weight for each state.</summary>
/// <param name="Nodes">The tables.</param>
/// <param name="Order">Their numbers, parents first.</param>
/// <param name="Slots">The port of each slot.</param>
/// <param name="RowSizes">The length of each message: first one for each slot, then one for each edge.</param>
public sealed record ForestShape(ForestNode[] Nodes, int[] Order, Port[] Slots, int[] RowSizes);
