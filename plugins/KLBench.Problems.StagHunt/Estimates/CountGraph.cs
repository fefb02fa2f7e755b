using System.Runtime.InteropServices;
using KLBench.Numerics;

namespace KLBench.Problems.StagHunt;

/// <summary>One hunter's choice, from the counts before it to those after.</summary>
/// <param name="From">A node of the layer before.</param>
/// <param name="To">A node of the layer after.</param>
/// <param name="Choice">A stag, or elsewhere.</param>
/// <param name="Pays">Whether it is the stag's second hunter.</param>
internal readonly record struct Link(int From, int To, byte Choice, bool Pays);

/// <summary>
/// The hunters' choices as a layered graph, a hunter to a layer. A node counts the hunters so far, up to two, on each stag that
/// a later hunter can still reach. A layer that grows too wide loses its lightest nodes.
/// </summary>
internal sealed class CountGraph
{
    /// <summary>A count takes two bits.</summary>
    public const int MostStags = 64;

    private const int MostNodes = 600_000;

    private readonly Prospects prospects;
    private readonly Wide reward;

    // For each layer, the weight of all ways to each node before it.
    private readonly List<Wide[]> forward = [[Wide.One]];

    public CountGraph(Prospects prospects, CancellationToken cancellation)
    {
        this.prospects = prospects;
        reward = Wide.Exp(-prospects.Hunt.StagCost);
        Order = OrderHunters();
        UInt128[] counts = [0];
        for (int layer = 0; layer < Order.Length; layer++)
        {
            cancellation.ThrowIfCancellationRequested();
            counts = Extend(layer, counts);
        }
    }

    /// <summary>The hunter of each layer.</summary>
    public int[] Order { get; }

    public List<List<Link>> Layers { get; } = [];

    public double LogZ => forward[^1][0].Log();

    /// <summary>The probability of each link.</summary>
    public double[][] Shares()
    {
        var shares = new double[Layers.Count][];
        Wide[] later = [Wide.One / forward[^1][0]];
        for (int layer = Layers.Count - 1; layer >= 0; layer--)
        {
            var earlier = new Wide[forward[layer].Length];
            shares[layer] = new double[Layers[layer].Count];
            for (int index = 0; index < shares[layer].Length; index++)
            {
                Link link = Layers[layer][index];
                Wide onwards = WeightOf(layer, link) * later[link.To];
                earlier[link.From] += onwards;
                shares[layer][index] = (forward[layer][link.From] * onwards).ToDouble();
            }

            later = earlier;
        }

        return shares;
    }

    /// <summary>The probability of each link given the node that it leads to.</summary>
    public double ShareOfArrivals(int layer, Link link) =>
        (forward[layer][link.From] * WeightOf(layer, link) / forward[layer + 1][link.To]).ToDouble();

    private Wide WeightOf(int layer, Link link)
    {
        Wide own = prospects.Of(prospects.Hunt.Horizon, prospects.Hunt.Board.Hunters[Order[layer]])[link.Choice];
        return link.Pays ? own * reward : own;
    }

    /// <summary>Stag by stag, always the one with the fewest hunters still to come, so that few stags are open at once.</summary>
    private int[] OrderHunters()
    {
        List<int> order = [];
        List<int> rest = [.. Enumerable.Range(0, prospects.Choices.Length)];
        HashSet<int> met = [prospects.Elsewhere];
        while (rest.Count > 0)
        {
            int[] Waiting(int stag) => [.. rest.Where(hunter => prospects.Choices[hunter].Contains(stag))];
            int Opened(int[] hunters) => hunters.SelectMany(hunter => prospects.Choices[hunter]).Except(met).Count();
            int[] next = Enumerable.Range(0, prospects.Elsewhere).Select(Waiting).Where(hunters => hunters.Length > 0)
                .MinBy(hunters => (Opened(hunters), hunters.Length)) ?? [.. rest];
            order.AddRange(next.OrderBy(hunter => Opened([hunter])));
            met.UnionWith(next.SelectMany(hunter => prospects.Choices[hunter]));
            rest.RemoveAll(next.Contains);
        }

        return [.. order];
    }

    private UInt128[] Extend(int layer, UInt128[] counts)
    {
        UInt128 open = Order.Skip(layer + 1).SelectMany(hunter => prospects.Choices[hunter])
            .Where(choice => choice != prospects.Elsewhere)
            .Aggregate(UInt128.Zero, (mask, stag) => mask | ((UInt128)3 << (2 * stag)));
        var numbers = new Dictionary<UInt128, int>();
        List<Wide> weights = [];
        List<Link> links = [];
        foreach (int from in Heaviest(counts, forward[layer]))
        {
            foreach (int choice in prospects.Choices[Order[layer]])
            {
                int before = choice == prospects.Elsewhere ? 2 : (int)((counts[from] >> (2 * choice)) & 3);
                UInt128 after = open & (counts[from] + (before < 2 ? UInt128.One << (2 * choice) : 0));
                if (numbers.TryAdd(after, numbers.Count))
                {
                    weights.Add(default);
                }

                var link = new Link(from, numbers[after], (byte)choice, Pays: before == 1);
                CollectionsMarshal.AsSpan(weights)[link.To] += forward[layer][from] * WeightOf(layer, link);
                links.Add(link);
            }
        }

        Layers.Add(links);
        forward.Add([.. weights]);
        return [.. numbers.OrderBy(node => node.Value).Select(node => node.Key)];
    }

    /// <summary>
    /// A node is judged as if each hunter on an open stag earned half the reward, and each place on one were worth nothing more.
    /// </summary>
    private IEnumerable<int> Heaviest(UInt128[] counts, Wide[] weights)
    {
        UInt128 lowBits = UInt128.MaxValue / 3;
        double half = -prospects.Hunt.StagCost / 2;
        double Promise(int node) => weights[node].Log() + (half * (double)UInt128.PopCount(counts[node] & lowBits));
        IEnumerable<int> all = Enumerable.Range(0, counts.Length);
        int width = Math.Max(1, MostNodes / Order.Length);
        return counts.Length <= width ? all : all.OrderByDescending(Promise).Take(width);
    }
}
