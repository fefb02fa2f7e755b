using System.Numerics.Tensors;
using KLBench.Inference;

namespace KLBench.Solvers.MiniBuckets;

/// <summary>A mini-bucket with its numbers: the sum θ(x, s) of its tables, and the message m(s) = w log Σ_x exp(θ / w).</summary>
internal sealed class Clique
{
    private const int LongestRow = 512;
    private const int TilesPerPiece = 8;
    private const int MostPieces = 8;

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

    /// <summary>A power of 2, which depends on the clique alone.</summary>
    private int PieceCount => 1 << int.Log2(Math.Clamp(TileCount / TilesPerPiece, 1, MostPieces));

    public void Send(SolverContext context)
    {
        TileReader[] readers = Readers();
        Threads.ForRanges(context, TileCount, SendRange, Math.Max(TilesPerPiece, TileCount / 64));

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
    public void Distribute(SolverContext context)
    {
        foreach (DenseLogs table in Tables)
        {
            double[] marginal = table.Marginal ??= LargeArray.Allocate<double>(table.Values.Length);
            Threads.ForRanges(context, marginal.Length, (start, end) => Array.Clear(marginal, start, end - start), 1 << 16);
        }

        // Every table has x, so pieces that each take some of its states never add to the same entry.
        TileReader[] readers = Readers();
        int states = sizes[scope[0]];
        var entropies = new double[Math.Min(states, PieceCount)];
        int Edge(int piece) => piece * states / entropies.Length;
        Threads.For(context, entropies.Length, piece =>
        {
            var tile = new Tile(Edge(piece + 1) - Edge(piece), rowLength, Edge(piece));
            entropies[piece] = Distribute(tile, readers, context.Cancellation);
        });
        Entropy = entropies.Sum();
    }

    /// <summary>
    /// Its belief on the variables of its shift, given the last backward pass if there was one. It sums to 1, or is zero.
    /// </summary>
    public double[] ShiftBelief(SolverContext context)
    {
        TileReader[] readers = Readers();
        var parts = new (double[] Belief, double LogScale)[PieceCount];
        int Edge(int piece) => (int)((long)piece * TileCount / parts.Length);
        Threads.For(context, parts.Length, piece =>
            parts[piece] = ShiftBelief(Edge(piece), Edge(piece + 1), readers, context.Cancellation));
        double largest = parts.Max(part => part.LogScale);
        var belief = new double[parts[0].Belief.Length];
        foreach ((double[] own, double logScale) in double.IsFinite(largest) ? parts : [])
        {
            TensorPrimitives.MultiplyAdd(own, Math.Exp(logScale - largest), belief, belief);
        }

        TensorPrimitives.Divide(belief, Math.Max(double.Epsilon, FixedOrder.Sum(belief)), belief);
        return belief;
    }

    /// <summary>Returns the tile's rows' part of the entropy.</summary>
    private double Distribute(Tile tile, TileReader[] readers, CancellationToken cancellation)
    {
        double entropy = 0;
        for (int index = 0; index < TileCount; index++)
        {
            cancellation.ThrowIfCancellationRequested();
            Load(tile, readers, index);
            entropy += tile.Condition(Weight);
            foreach (TileReader reader in readers.AsSpan(0, Tables.Count))
            {
                tile.SumInto(reader.Table.Marginal, reader, index);
            }
        }

        return entropy;
    }

    private (double[] Belief, double LogScale) ShiftBelief(
        int start, int end, TileReader[] readers, CancellationToken cancellation)
    {
        var tile = new Tile(sizes[scope[0]], rowLength);
        var belief = new double[readers[^1].Table.Values.Length];
        double scale = double.NegativeInfinity;
        for (int index = start; index < end; index++)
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
            tile.SumInto(belief, readers[^1], index);
        }

        return (belief, scale);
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
}
