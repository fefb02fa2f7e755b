using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace KLBench.Inference;

/// <summary>Between a tile and a shorter run of a table, which lacks some of the tile's variables.</summary>
internal sealed class CellMap
{
    // Gathers take as long to prepare as a few tiles take without them.
    private const int FewestRuns = 8;

    private readonly int[] cells;
    private readonly int runLength;

    // The cells at the tile's end over which the run's entry does not change.
    private readonly int stretch = 1;
    private readonly Gather? spread;
    private readonly Gather? fold;

    /// <param name="projection">The run's entry for each cell.</param>
    /// <param name="runs">How many runs the table has.</param>
    public CellMap(Projection projection, int runs)
    {
        (cells, runLength) = projection;
        while (stretch < cells.Length && cells[stretch] == 0)
        {
            stretch++;
        }

        if (!Gather.IsSupported || runs < FewestRuns || runLength == cells.Length)
        {
            return;
        }

        spread = new Gather(cells, [0]);
        fold = stretch < Gather.Lanes ? FoldingGather() : null;
    }

    public bool Gathers => spread is not null;

    /// <summary>The room that a tile or a run needs, for the vectors that reach past its end.</summary>
    public int Room => cells.Length + (2 * Gather.Lanes);

    /// <summary>tile[cell] = run[entry of cell].</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Spread<T>(ReadOnlySpan<T> run, Span<T> tile)
    {
        ReadOnlySpan<int> entries = cells;
        tile = tile[..entries.Length];
        for (int cell = 0; cell < entries.Length; cell++)
        {
            tile[cell] = run[entries[cell]];
        }
    }

    /// <summary>The same from the rest of a table, into a tile with its <see cref="Room"/>.</summary>
    public void SpreadDoubles(ReadOnlySpan<double> rest, Span<double> tile)
    {
        if (spread is not null && rest.Length >= spread.Reach)
        {
            spread.Apply(rest, tile);
        }
        else
        {
            Spread(rest, tile);
        }
    }

    /// <summary>run[entry of cell] += tile[cell]. The tile and the spare have their <see cref="Room"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fold(ReadOnlySpan<double> tile, Span<double> run, Span<double> spare)
    {
        ReadOnlySpan<int> entries = cells;
        if (fold is not null)
        {
            fold.Apply(tile, spare);
            TensorPrimitives.Add(run[..runLength], spare[..runLength], run[..runLength]);
        }
        else if (stretch >= Gather.Lanes)
        {
            for (int cell = 0; cell < entries.Length; cell += stretch)
            {
                run[entries[cell]] += FixedOrder.Sum(tile.Slice(cell, stretch));
            }
        }
        else
        {
            for (int cell = 0; cell < entries.Length; cell++)
            {
                run[entries[cell]] += tile[cell];
            }
        }
    }

    /// <summary>The cells of every entry lie at the same offsets from its first.</summary>
    private Gather FoldingGather()
    {
        var firsts = new int[runLength];
        var offsets = new int[cells.Length / runLength];
        for (int cell = cells.Length - 1, left = offsets.Length; cell >= 0; cell--)
        {
            firsts[cells[cell]] = cell;
            if (cells[cell] == 0)
            {
                offsets[--left] = cell;
            }
        }

        return new Gather(firsts, offsets);
    }
}
