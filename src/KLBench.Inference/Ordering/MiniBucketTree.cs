using KLBench.Numerics;

namespace KLBench.Inference;

/// <summary>Some of the tables that wait for one variable to be eliminated. Variables go by their place in the order.</summary>
public sealed class MiniBucket(int[] scope)
{
    /// <summary>The variables of all its tables, ascending. The first is eliminated.</summary>
    public int[] Scope { get; set; } = scope;

    /// <summary>The factors that it takes.</summary>
    public List<int> Factors { get; } = [];

    /// <summary>The mini-buckets whose messages it takes.</summary>
    public List<MiniBucket> Children { get; } = [];
}

/// <summary>
/// Bucket elimination in which a bucket that would be too large is split (Dechter and Rish, 2003). Each table, largest first,
/// joins the mini-bucket that it enlarges least.
/// </summary>
public sealed class MiniBucketTree
{
    /// <param name="graph">The model.</param>
    /// <param name="order">The order of elimination.</param>
    /// <param name="mostEntries">The most joint states of a mini-bucket, unless one factor alone has more.</param>
    public MiniBucketTree(PrunedGraph graph, int[] order, double mostEntries)
    {
        Order = order;
        Places = Plan.Invert(order);
        Sizes = Array.ConvertAll(order, graph.Size);
        Buckets = new List<MiniBucket>[order.Length];
        List<Waiting>[] waiting = [.. order.Select(_ => new List<Waiting>())];
        for (int factor = 0; factor < graph.FactorCount; factor++)
        {
            int[] scope = ScopeOf(graph, factor);
            waiting[scope[0]].Add(new Waiting(scope, factor, null));
            FactorEntries += SizeOf(scope);
        }

        for (int place = 0; place < order.Length; place++)
        {
            Buckets[place] = Partition(place, waiting[place], mostEntries);
            foreach (MiniBucket part in Buckets[place].Where(part => part.Scope.Length > 1))
            {
                waiting[part.Scope[1]].Add(new Waiting(part.Scope[1..], -1, part));
            }
        }
    }

    public int[] Order { get; }

    public int[] Places { get; }

    public int[] Sizes { get; }

    /// <summary>The one or more mini-buckets of each place.</summary>
    public List<MiniBucket>[] Buckets { get; }

    public bool IsSplit => Buckets.Any(bucket => bucket.Count > 1);

    /// <summary>The joint states of all factors, zeros included.</summary>
    public double FactorEntries { get; }

    public IEnumerable<MiniBucket> Parts => Buckets.SelectMany(bucket => bucket);

    public double SizeOf(ReadOnlySpan<int> scope) => Sizes.SizeOf(scope);

    public int[] ScopeOf(PrunedGraph graph, int factor) =>
        [.. graph.Scopes[factor].ToArray().Select(variable => Places[variable]).Order()];

    /// <summary>The joint states of the variables of the second scope that the first lacks.</summary>
    private double Growth(int[] scope, int[] other)
    {
        double growth = 1;
        int at = 0;
        foreach (int variable in other)
        {
            while (at < scope.Length && scope[at] < variable)
            {
                at++;
            }

            growth *= at < scope.Length && scope[at] == variable ? 1 : Sizes[variable];
        }

        return growth;
    }

    private List<MiniBucket> Partition(int place, List<Waiting> tables, double mostEntries)
    {
        List<MiniBucket> parts = tables.Count == 0 ? [new MiniBucket([place])] : [];
        foreach (Waiting table in tables.OrderByDescending(table => SizeOf(table.Scope)))
        {
            (MiniBucket? best, double least) = (null, double.PositiveInfinity);
            foreach (MiniBucket part in parts)
            {
                double growth = Growth(part.Scope, table.Scope);
                bool fits = growth == 1 || growth * SizeOf(part.Scope) <= mostEntries;
                (best, least) = fits && growth < least ? (part, growth) : (best, least);
            }

            if (best is null)
            {
                parts.Add(best = new MiniBucket(table.Scope));
            }
            else if (least > 1)
            {
                best.Scope = [.. best.Scope.Union(table.Scope).Order()];
            }

            if (table.Sender is { } child)
            {
                best.Children.Add(child);
            }
            else
            {
                best.Factors.Add(table.Factor);
            }
        }

        return parts;
    }

    /// <summary>A factor, or the message of a mini-bucket.</summary>
    private sealed record Waiting(int[] Scope, int Factor, MiniBucket? Sender);
}
