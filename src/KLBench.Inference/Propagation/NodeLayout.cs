using System.Runtime.InteropServices;

namespace KLBench.Inference;

/// <summary>The order in which a node's entries are held, which gives its ports long runs, and the ports in that order.</summary>
/// <param name="Entries">The node's own number of the entry in each place.</param>
/// <param name="Ports">Those of its inputs, and last that to its parent, if it has one.</param>
internal sealed record NodeLayout(int[] Entries, PortMap[] Ports)
{
    /// <summary>Nodes with the same ports share a layout, which keeps it in the cache.</summary>
    public static NodeLayout[] Of(ForestNode[] nodes)
    {
        var known = new Dictionary<int[][], NodeLayout>(new SamePorts());
        return Array.ConvertAll(nodes, node =>
        {
            IEnumerable<Port> all = node.Inputs.Select(input => input.Port).Append(node.Up).OfType<Port>();
            int[][] ports = [.. all.Select(port => port.StateOf)];
            return ports.Length == 0 ? Arrange([.. Enumerable.Range(0, node.LogWeights.Length)], ports)
                : known.GetValueOrDefault(ports) ?? (known[ports] = Choose(ports));
        });
    }

    /// <summary>The node's own order, or that by the port with the fewest states.</summary>
    private static NodeLayout Choose(int[][] ports)
    {
        const int FewestToSort = 32;
        NodeLayout own = Arrange([.. Enumerable.Range(0, ports[0].Length)], ports);
        if (own.Entries.Length < FewestToSort)
        {
            return own;
        }

        int[] smallest = ports.MinBy(port => port.Max()) ?? [];
        NodeLayout sorted = Arrange([.. own.Entries.OrderBy(entry => smallest[entry])], ports);
        return sorted.Ports.Sum(port => port.Work) < own.Ports.Sum(port => port.Work) ? sorted : own;
    }

    private static NodeLayout Arrange(int[] entries, int[][] ports) =>
        new(entries, Array.ConvertAll(ports, port => new PortMap(Array.ConvertAll(entries, entry => port[entry]))));

    private sealed class SamePorts : IEqualityComparer<int[][]>
    {
        public bool Equals(int[][]? x, int[][]? y) =>
            x?.Length == y?.Length && (x ?? []).Zip(y ?? []).All(pair => pair.First.AsSpan().SequenceEqual(pair.Second));

        public int GetHashCode(int[][] obj)
        {
            var hash = default(HashCode);
            foreach (int[] port in obj)
            {
                hash.AddBytes(MemoryMarshal.AsBytes(port.AsSpan()));
            }

            return hash.ToHashCode();
        }
    }
}
