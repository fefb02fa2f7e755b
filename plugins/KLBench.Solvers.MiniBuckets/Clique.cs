using System.Numerics.Tensors;
using KLBench.Inference;

namespace KLBench.Solvers.MiniBuckets;

/// <summary>A mini-bucket with its numbers: the sum θ(x, s) of its tables, and the message m(s) = w log Σ_x exp(θ / w).</summary>
internal sealed class Clique
{
    private const int LongestRow = 512;
    private const int TilesPerPiece = 64;

    private readonly int[] scope;
    private readonly int[] sizes;
    private readonly int tileStart;
    private readonly int rowLength = 1;

    public Clique(int[] scope, int[] sizes, List<DenseLogs> tables, double weight)
    {
        this.scope = scope;
        this.sizes = sizes;
        Tables = tables;
        Weight = weight;
        tileStart = scope.Length;
        while (tileStart > 1 && (rowLength == 1 || rowLength * sizes[scope[tileStart - 1]] <= LongestRow))
        {
            rowLength *= sizes[scope[--tileStart]];
        }

        int length = scope[1..].Aggregate(1, (count, variable) => count * sizes[variable]);
        Message = new DenseLogs(scope[1..], LargeArray.Allocate<double>(length));
    }

    public int[] Scope => scope;

    /// <summary>Its factors and the messages that it takes.</summary>
    public List<DenseLogs> Tables { get; }

    /// <summary>What it is given by the other mini-buckets of its variable. Their shifts sum to zero.</summary>
    public DenseLogs? Shift { get; set; }

    public DenseLogs Message { get; }

    /// <summary>Those of one variable's mini-buckets sum to 1.</summary>
    public double Weight { get; set; }

    /// <summary>That of x given s, after a backward pass. It is the bound's slope in the weight.</summary>
    public double Entropy { get; private set; }

    private int TileCount => Message.Values.Length / rowLength;

    public void Send(SolverContext context)
    {
        TileReader[] readers = Readers();
        Threads.ForRanges(context, TileCount, SendRange, TilesPerPiece);

        void SendRange(int start, int end)
        {
            var tile = new Tile(sizes[scope[0]], rowLength);
            for (int index = start; index < end; index++)
            {
                tile.Load(readers, index);
                tile.Eliminate(Weight);
                tile.Logs.CopyTo(Message.Values.AsSpan(index * rowLength));
            }
        }
    }

    /// <summary>Sets its tables' marginals from its message's, by b(x, s) = b(s) exp((θ − m) / w).</summary>
    public void Distribute(CancellationToken cancellation)
    {
        foreach (DenseLogs table in Tables)
        {
            Array.Clear(table.Marginal ??= LargeArray.Allocate<double>(table.Values.Length));
        }

        Entropy = 0;
        TileReader[] readers = Readers();
        var tile = new Tile(sizes[scope[0]], rowLength);
        for (int index = 0; index < TileCount; index++)
        {
            cancellation.ThrowIfCancellationRequested();
            Load(tile, readers, index);
            Entropy += tile.Condition(Weight);
            foreach (TileReader reader in readers.AsSpan(0, Tables.Count))
            {
                SumInto(reader.Table.Marginal, tile, reader, index);
            }
        }
    }

    /// <summary>
    /// Its belief on the variables of its shift, given the last backward pass if there was one. It sums to 1, or is zero.
    /// </summary>
    public double[] ShiftBelief(CancellationToken cancellation)
    {
        TileReader[] readers = Readers();
        var tile = new Tile(sizes[scope[0]], rowLength);
        var belief = new double[readers[^1].Table.Values.Length];
        double scale = double.NegativeInfinity;
        for (int index = 0; index < TileCount; index++)
        {
            cancellation.ThrowIfCancellationRequested();
            Load(tile, readers, index);

            // With some room above, the scale seldom has to move.
            const double Headroom = 30;
            if (tile.ToLogBeliefs(Weight) is double largest && largest > scale)
            {
                TensorPrimitives.Multiply(belief, Math.Exp(scale - largest - Headroom), belief);
                scale = largest + Headroom;
            }

            tile.Exponentiate(scale);
            SumInto(belief, tile, readers[^1], index);
        }

        TensorPrimitives.Divide(belief, Math.Max(double.Epsilon, TensorPrimitives.Sum<double>(belief)), belief);
        return belief;
    }

    private TileReader[] Readers() =>
        [.. (Shift is null ? Tables : Tables.Append(Shift)).Select(table => new TileReader(table, scope, tileStart, sizes))];

    /// <summary>Before any backward pass, every s counts alike.</summary>
    private void Load(Tile tile, TileReader[] readers, int index)
    {
        tile.Load(readers, index);
        if (Message.Marginal is { } masses)
        {
            masses.AsSpan(index * rowLength, rowLength).CopyTo(tile.Masses);
            Message.Values.AsSpan(index * rowLength, rowLength).CopyTo(tile.Logs);
        }
        else
        {
            tile.Masses.Fill(1);
        }
    }

    private void SumInto(Span<double> totals, Tile tile, TileReader reader, int index)
    {
        int start = reader.StartOf(index);
        for (int state = 0; state < sizes[scope[0]]; state++)
        {
            reader.SumInto(totals, tile.Row(state), start, state);
        }
    }
}
