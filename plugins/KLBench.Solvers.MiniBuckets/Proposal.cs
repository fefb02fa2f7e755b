using System.Numerics.Tensors;

namespace KLBench.Solvers.MiniBuckets;

/// <summary>A table, and how far apart its entries are for each of its variables.</summary>
internal sealed class Lookup(DenseLogs table, int[] sizes)
{
    private readonly int[] strides = table.Strides(sizes);

    public int[] Scope => table.Scope;

    public double[] Values => table.Values;

    public int FirstStride => strides[0];

    /// <summary>The entry for each of some assignments, which are given as a column of states for each variable.</summary>
    /// <param name="columns">The assignments.</param>
    /// <param name="skipped">How many of the table's first variables are taken to be in state 0.</param>
    /// <param name="indices">Takes the entries.</param>
    public void Locate(int[][] columns, int skipped, Span<int> indices)
    {
        indices.Clear();
        for (int position = skipped; position < strides.Length; position++)
        {
            TensorPrimitives.MultiplyAdd(columns[Scope[position]].AsSpan(0, indices.Length), strides[position], indices, indices);
        }
    }
}

/// <summary>The giving of a state to one variable.</summary>
/// <param name="Place">The variable.</param>
/// <param name="Size">Its states.</param>
/// <param name="Tables">What its bucket takes.</param>
/// <param name="Messages">What its bucket sends, which stood in for those tables until now.</param>
internal sealed record Step(int Place, int Size, Lookup[] Tables, Lookup[] Messages)
{
    /// <summary>The variables that no later step reads.</summary>
    public List<int> Closed { get; } = [];

    /// <summary>For each state, a row with the log of the factor by which it changes each assignment's weight.</summary>
    public void Weigh(int[][] columns, Span<int> indices, Span<double> rows)
    {
        int count = indices.Length;
        Span<double> first = rows[..count];
        first.Clear();
        foreach (Lookup message in Messages)
        {
            message.Locate(columns, skipped: 0, indices);
            Gather(message.Values, indices, first, sign: -1);
        }

        for (int state = 1; state < Size; state++)
        {
            first.CopyTo(rows[(state * count)..]);
        }

        foreach (Lookup table in Tables)
        {
            table.Locate(columns, skipped: 1, indices);
            for (int state = 0; state < Size; state++)
            {
                Gather(table.Values.AsSpan(state * table.FirstStride), indices, rows.Slice(state * count, count), sign: 1);
            }
        }
    }

    private static void Gather(ReadOnlySpan<double> values, ReadOnlySpan<int> indices, Span<double> sums, double sign)
    {
        for (int at = 0; at < sums.Length; at++)
        {
            sums[at] += sign * values[indices[at]];
        }
    }
}

/// <summary>
/// The variables in the reverse of their elimination, with the bound's messages as a look ahead at those to come.
/// </summary>
internal sealed class Proposal
{
    public Proposal(Bound bound)
    {
        int[] sizes = bound.Tree.Sizes;
        var isAboveSplit = new bool[sizes.Length];
        var steps = new Step[sizes.Length];
        foreach ((int place, Clique[] bucket) in bound.Buckets.Index())
        {
            isAboveSplit[place] |= bucket.Length > 1;
            Array.ForEach(
                bucket, clique => isAboveSplit[clique.Scope[Math.Min(1, clique.Scope.Length - 1)]] |= isAboveSplit[place]);
            steps[place] = new Step(
                place,
                sizes[place],
                [.. bucket.SelectMany(clique => clique.Tables).Select(table => new Lookup(table, sizes))],
                [.. bucket.Select(clique => new Lookup(clique.Message, sizes))]);
        }

        var isRead = new bool[sizes.Length];
        foreach (Step step in steps.Where(step => isAboveSplit[step.Place]))
        {
            step.Closed.AddRange(step.Tables.SelectMany(table => table.Scope).Distinct().Where(variable => !isRead[variable]));
            step.Closed.ForEach(variable => isRead[variable] = true);
        }

        Inexact = [.. steps.Where(step => isAboveSplit[step.Place]).Reverse()];
        Exact = [.. steps.Where(step => !isAboveSplit[step.Place]).Reverse()];
        int open = 0;
        foreach (Step step in Inexact)
        {
            open += 1 - step.Closed.Count;
            WorkPerParticle += 23 + open + (13 * step.Size) + WorkOf(step);
            EdgesPerParticle += step.Closed.Count > 0 ? 2 : 1;
        }

        WorkPerDraw = (15 * steps.Length) + Exact.Sum(step => WorkOf(step) + (10 * step.Size));
    }

    /// <summary>The variables whose messages are only bounds. They alone bear on Z.</summary>
    public Step[] Inexact { get; }

    /// <summary>The others, which can be drawn exactly once those have states.</summary>
    public Step[] Exact { get; }

    public double WorkPerParticle { get; }

    public double WorkPerDraw { get; }

    public double EdgesPerParticle { get; }

    private static double WorkOf(Step step) =>
        step.Tables.Sum(table => (0.2 * table.Scope.Length) + (1.5 * step.Size))
            + step.Messages.Sum(table => 2 + (0.2 * table.Scope.Length));
}
