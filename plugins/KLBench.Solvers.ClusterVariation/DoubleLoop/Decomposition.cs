using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.ClusterVariation;

/// <summary>
/// An inner region whose clusters the forest does not tie together. Multipliers make its ports agree.
/// </summary>
/// <param name="Region">The inner region.</param>
/// <param name="Ports">One for each group of clusters that the forest does tie together.</param>
/// <param name="Bounded">The part of its negative Möbius number that the outer loop replaces by a tangent.</param>
/// <param name="FirstSlot">The slot of its first port. A slot is a port's place among those of all links.</param>
internal sealed record Link(int Region, Port[] Ports, double Bounded, int FirstSlot);

/// <summary>
/// Splits the free energy for the double loop. Clusters are joined through inner regions into a spanning forest, whose
/// entropy Σ H_α − Σ H_β is concave and needs no bound, and whose constraints two passes solve exactly. The largest
/// regions go into the forest first, so that what is left to the links is small.
/// </summary>
internal sealed class Decomposition
{
    private readonly int[] leaders;
    private readonly List<(Port Own, Port Other, int Size)>[] edges;

    public Decomposition(RegionTables tables)
    {
        Nodes = [.. tables.Outer.Select(table => new ForestNode(table.LogWeights, 1))];
        leaders = [.. Enumerable.Range(0, Nodes.Count)];
        edges = [.. Nodes.Select(_ => new List<(Port, Port, int)>())];
        foreach ((int index, InnerTable region) in tables.Inner.Index().Where(region => region.Item.Size > 1)
            .OrderByDescending(region => region.Item.Size))
        {
            Add(index, region);
        }

        SlotCount = RowSizes.Count;
        var isPlaced = new bool[Nodes.Count];
        for (int root = 0; root < Nodes.Count; root++)
        {
            if (!isPlaced[root])
            {
                Hang(root, isPlaced);
            }
        }
    }

    /// <summary>The clusters, in their order, and then the other nodes.</summary>
    public List<ForestNode> Nodes { get; }

    /// <summary>The nodes' numbers, parents first.</summary>
    public List<int> Order { get; } = [];

    public List<Link> Links { get; } = [];

    /// <summary>The length of each message: first one for each slot, then one for each edge of the forest.</summary>
    public List<int> RowSizes { get; } = [];

    public int SlotCount { get; }

    public ForestShape Shape => new([.. Nodes], [.. Order], [.. Links.SelectMany(link => link.Ports)], [.. RowSizes]);

    /// <summary>A row for each slot.</summary>
    public Ragged<double> NewSlotRows() => new(SlotCount, slot => RowSizes[slot]);

    /// <summary>A row for each link.</summary>
    public Ragged<double> NewLinkRows() => new(Links.Count, link => RowSizes[Links[link].FirstSlot]);

    private void Add(int index, InnerTable region)
    {
        // Each edge of the forest accounts for −1 of the region's Möbius number.
        int count = region.Count;
        Port hub = region.Ports[0];
        List<Port> loose = [hub];
        foreach (Port port in region.Ports.Skip(1))
        {
            if (count < 0 && Leader(port.Cluster) != Leader(hub.Cluster))
            {
                leaders[Leader(port.Cluster)] = Leader(hub.Cluster);
                edges[hub.Cluster].Add((hub, port, region.Size));
                edges[port.Cluster].Add((port, hub, region.Size));
                count++;
            }
            else
            {
                loose.Add(port);
            }
        }

        if (count > 0)
        {
            loose.Add(new Port(Nodes.Count, [.. Enumerable.Range(0, region.Size)]));
            Nodes.Add(new ForestNode(new double[region.Size], count));
        }

        if (loose.Count > 1 || count < 0)
        {
            Links.Add(new Link(index, [.. loose], Math.Max(0, -count), RowSizes.Count));
            loose.ForEach(port => AddInput(port, region.Size));
        }
    }

    private int AddInput(Port port, int size)
    {
        Nodes[port.Cluster].Inputs.Add((port, RowSizes.Count));
        RowSizes.Add(size);
        return RowSizes.Count - 1;
    }

    private int Leader(int node)
    {
        while (leaders[node] != node)
        {
            node = leaders[node] = leaders[leaders[node]];
        }

        return node;
    }

    private void Hang(int root, bool[] isPlaced)
    {
        isPlaced[root] = true;
        Order.Add(root);
        for (int next = Order.Count - 1; next < Order.Count; next++)
        {
            foreach ((Port own, Port other, int size) in Order[next] < edges.Length ? edges[Order[next]] : [])
            {
                if (!isPlaced[other.Cluster])
                {
                    isPlaced[other.Cluster] = true;
                    Nodes[other.Cluster].Up = other;
                    Nodes[other.Cluster].UpRow = AddInput(own, size);
                    Order.Add(other.Cluster);
                }
            }
        }
    }
}
