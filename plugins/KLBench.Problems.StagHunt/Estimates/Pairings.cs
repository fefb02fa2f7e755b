using KLBench.Numerics;

namespace KLBench.Problems.StagHunt;

/// <summary>
/// The cost to go as a sum over those choices of all hunters that are likely at the start. Each link keeps its share of the
/// start's Z, and is scaled by how much its hunter's prospect has changed since.
/// </summary>
internal sealed class Pairings : ICostEstimate
{
    private const int MostLinks = 4000;
    private const double LeastShare = 1e-5;
    private const double LeastCovered = 0.99;

    // No prospect counts as having fallen further, so that an unlikely state still has an estimate.
    private const double LeastRatio = 1e-12;

    private readonly Prospects prospects;
    private readonly int[] order;
    private readonly (int From, int To, int Choice, double Share)[][] layers;
    private readonly int[] widths;
    private readonly double logZ;

    private Pairings(Prospects prospects, CountGraph graph, double[][] shares, double least)
    {
        this.prospects = prospects;
        order = graph.Order;
        logZ = graph.LogZ;
        layers = new (int, int, int, double)[order.Length][];
        widths = new int[order.Length];
        var sources = new Dictionary<int, int> { [0] = 0 };
        for (int layer = 0; layer < order.Length; layer++)
        {
            Link[] kept =
                [.. graph.Layers[layer].Where((link, at) => shares[layer][at] > least && sources.ContainsKey(link.From))];
            var targets = kept.Select(link => link.To).Distinct().Index().ToDictionary(node => node.Item, node => node.Index);
            layers[layer] =
                [.. kept.Select(link => (sources[link.From], targets[link.To], link.Choice, graph.ShareOfArrivals(layer, link)))];
            widths[layer] = targets.Count;
            sources = targets;
        }

        Work = (40.0 * order.Length) + (1.2 * layers.Sum(links => links.Length));
    }

    public double Work { get; }

    /// <summary>Null if the weight is spread over too many.</summary>
    public static Pairings? Find(Prospects prospects, CancellationToken cancellation)
    {
        if (prospects.Elsewhere > CountGraph.MostStags)
        {
            return null;
        }

        var graph = new CountGraph(prospects, cancellation);
        double[][] shares = graph.Shares();
        double least = shares.SelectMany(layer => layer).Where(share => share > LeastShare)
            .OrderDescending().Skip(MostLinks).FirstOrDefault(LeastShare);
        var pairings = new Pairings(prospects, graph, shares, least);
        double covered = Math.Exp(-pairings.Ahead(0, 0, prospects.Hunt.Board.Hunters) - graph.LogZ);
        return covered >= LeastCovered ? pairings : null;
    }

    public double Ahead(int time, int agent, ReadOnlySpan<int> state)
    {
        Span<double> earlier = stackalloc double[Math.Max(1, widths.Max())];
        Span<double> later = stackalloc double[earlier.Length];
        Span<double> ratios = stackalloc double[prospects.Elsewhere + 1];
        earlier[0] = 1;
        Wide scale = Wide.One;
        for (int layer = 0; layer < layers.Length; layer++)
        {
            scale *= WriteRatios(order[layer], prospects.Of(order[layer], time, agent, state), ratios);
            Span<double> sums = later[..widths[layer]];
            sums.Clear();
            double total = 0;
            foreach ((int from, int to, int choice, double share) in layers[layer])
            {
                double term = earlier[from] * share * ratios[choice];
                sums[to] += term;
                total += term;
            }

            for (int node = 0; node < sums.Length; node++)
            {
                earlier[node] = Math.Max(sums[node] / total, 1e-200);
            }

            scale *= Wide.From(total);
        }

        return -logZ - scale.Log();
    }

    /// <summary>Each choice's weight over that at the start, relative to the largest such ratio, which is returned.</summary>
    private Wide WriteRatios(int hunter, ReadOnlySpan<Wide> now, Span<double> ratios)
    {
        ReadOnlySpan<Wide> first = prospects.Of(prospects.Hunt.Horizon, prospects.Hunt.Board.Hunters[hunter]);
        Wide largest = default;
        foreach (int choice in prospects.Choices[hunter])
        {
            Wide ratio = now[choice] / first[choice];
            largest = ratio > largest ? ratio : largest;
        }

        foreach (int choice in prospects.Choices[hunter])
        {
            ratios[choice] = Math.Max(LeastRatio, (now[choice] / first[choice] / largest).ToDouble());
        }

        return largest;
    }
}
