using KLBench.Numerics;

namespace KLBench.Solvers.MiniBuckets;

/// <summary>
/// Joint states drawn from a finished beam: backwards through its layers, and then on through the exact buckets.
/// </summary>
internal sealed class Draws
{
    private readonly int[][] columns;
    private readonly int count;

    public Draws(Proposal proposal, List<Layer> layers, int count, SeededRandom random)
    {
        this.count = count;
        columns = new int[proposal.Inexact.Length + proposal.Exact.Length][];
        var particles = new int[count];
        foreach ((Step step, Layer layer) in proposal.Inexact.Zip(layers).Reverse())
        {
            int[] states = columns[step.Place] = new int[count];
            for (int draw = 0; draw < count; draw++)
            {
                (int first, int end) = (layer.Starts[particles[draw]], layer.Starts[particles[draw] + 1]);
                int edge = first + (end == first + 1 ? 0 : Bisect(layer.Sums.AsSpan(first..end), random));
                (particles[draw], states[draw]) = (layer.Parents[edge], layer.States[edge]);
            }
        }

        var rows = new double[count * proposal.Exact.Select(step => step.Size).DefaultIfEmpty().Max()];
        foreach (Step step in proposal.Exact)
        {
            Span<double> own = rows.AsSpan(0, count * step.Size);
            step.Weigh(columns, particles, own);
            Tile.Exponentiate(own, shift: 0);
            int[] states = columns[step.Place] = new int[count];
            for (int draw = 0; draw < count; draw++)
            {
                states[draw] = Pick(own[draw..], stride: count, random);
            }
        }
    }

    /// <summary>The first few, each with a state for every variable.</summary>
    public int[][] First(int most, Bound bound)
    {
        int[][] draws = [.. Enumerable.Range(0, Math.Min(most, count)).Select(_ => new int[columns.Length])];
        for (int place = 0; place < columns.Length; place++)
        {
            for (int draw = 0; draw < draws.Length; draw++)
            {
                draws[draw][bound.Tree.Order[place]] = columns[place][draw];
            }
        }

        return draws;
    }

    /// <summary>The share of the draws in each state of each variable.</summary>
    public double[] VariableShares(Bound bound)
    {
        Ragged<double> shares = bound.Graph.Unary.Like<double>();
        for (int place = 0; place < columns.Length; place++)
        {
            Span<double> row = shares[bound.Tree.Order[place]];
            foreach (int state in columns[place])
            {
                row[state] += 1.0 / count;
            }
        }

        return shares.Values;
    }

    /// <summary>The share in each entry of each factor.</summary>
    public double[] FactorShares(Bound bound)
    {
        Ragged<double> shares = bound.Graph.LogWeights.Like<double>();
        var indices = new int[count];
        for (int factor = 0; factor < shares.Count; factor++)
        {
            DenseLogs table = bound.TableOf(factor);
            new Lookup(table, bound.Tree.Sizes).Locate(columns, skipped: 0, indices);
            var counts = new int[table.Values.Length];
            Array.ForEach(indices, index => counts[index]++);
            foreach ((int entry, int index) in bound.IndicesOf(factor, table).Index())
            {
                shares[factor][entry] = (double)counts[index] / count;
            }
        }

        return shares.Values;
    }

    /// <summary>One of some weights, from their running sums. At the end of a beam, all its particles lead to one.</summary>
    private static int Bisect(ReadOnlySpan<double> sums, SeededRandom random)
    {
        int place = sums.BinarySearch(random.NextDouble() * sums[^1]);
        return place < 0 ? ~place : place;
    }

    /// <summary>One of some weights that lie a stride apart, in proportion to them, and never a zero.</summary>
    private static int Pick(ReadOnlySpan<double> weights, int stride, SeededRandom random)
    {
        double total = 0;
        for (int at = 0; at < weights.Length; at += stride)
        {
            total += weights[at];
        }

        double left = random.NextDouble() * total;
        int chosen = 0;
        for (int at = 0, index = 0; at < weights.Length && left >= 0; at += stride, index++)
        {
            chosen = weights[at] > 0 ? index : chosen;
            left -= weights[at];
        }

        return chosen;
    }
}
