using System.Numerics.Tensors;
using KLBench.Numerics;

namespace KLBench.Inference;

/// <summary>
/// A weight for every joint state, with the last variable changing fastest: doubles times one scale, or wide weights
/// if they span too much for that.
/// </summary>
public sealed class DenseTable : Table
{
    // The largest double is kept within this factor of 1, which leaves the rest of the range for small entries.
    private const double Drift = 1e9;
    private const double SmallestPlain = 1e-290;

    // A table is dropped and made again if it is this large and this cheap, and few others must be made again for it.
    private const int SmallestDropped = 1 << 12;
    private const int MostProductsPerEntry = 8;
    private const int MostDroppedTogether = 8;

    // The power of 2 by which the doubles were multiplied after they were made.
    private readonly double rescaling = 1;

    // The tables that restoring this one would make, itself included.
    private int dropped;

    private double[] values = [];
    private Wide[] wideValues = [];
    private Extremes extremes;

    public DenseTable(int[] scope, double[] values, Wide scale, Extremes extremes, CodePathLog log)
        : base(scope, values.Length)
    {
        this.values = values;
        this.extremes = extremes;
        Scale = scale;
        if (extremes.NonZeros > 0 && extremes.Largest is > Drift or < 1 / Drift)
        {
            log.Note(CodePath.Rescaled);
            double factor = Math.ScaleB(1, -Math.ILogB(extremes.Largest));
            TensorPrimitives.Multiply(values, factor, values);
            this.extremes = extremes with { Largest = extremes.Largest * factor, Smallest = extremes.Smallest * factor };
            Scale /= Wide.From(factor);
            rescaling = factor;
        }
    }

    /// <summary>Takes over wide weights, and keeps them as doubles if it can.</summary>
    public DenseTable(int[] scope, Wide[] weights, Workspace workspace)
        : base(scope, weights.Length)
    {
        if (!Narrow(weights, entries: null, workspace))
        {
            wideValues = weights;
            return;
        }

        workspace.Log.Note(CodePath.Narrowed);
        workspace.Give(ref weights);
    }

    private DenseTable(int[] scope, int length)
        : base(scope, length)
    {
    }

    public override int NonZeros => extremes.NonZeros;

    public double[] Values => values;

    public Wide Scale { get; private set; }

    internal IRecipe? Recipe { get; init; }

    private bool IsWide => wideValues.Length > 0;

    /// <summary>A table with the given weights at the given entries, and zeros elsewhere.</summary>
    public static DenseTable From(int[] scope, double length, int[] entries, ReadOnlySpan<Wide> weights, Workspace workspace)
    {
        workspace.Require(length * sizeof(double), length);
        var table = new DenseTable(scope, (int)length);
        if (!table.Narrow(weights, entries, workspace))
        {
            table.wideValues = workspace.Take<Wide>(length);
            for (int entry = 0; entry < entries.Length; entry++)
            {
                table.wideValues[entries[entry]] = weights[entry];
            }
        }

        return table;
    }

    /// <summary>Whether every product of an entry of each is certain not to underflow in a double.</summary>
    public static bool CanMultiplyPlainly(ReadOnlySpan<DenseTable> tables)
    {
        double smallest = 1;
        foreach (DenseTable table in tables)
        {
            smallest *= table.IsWide ? 0 : table.extremes.Smallest / Drift;
        }

        return smallest >= SmallestPlain;
    }

    /// <summary>Gives up the doubles if making them again is quicker than taking fresh pages for the next table.</summary>
    internal void DropIfCheap(Workspace workspace)
    {
        if (Recipe is not { ProductsPerEntry: <= MostProductsPerEntry } || Length < SmallestDropped)
        {
            return;
        }

        int together = 1 + Recipe.Inputs.Sum(input => input.dropped);
        if (together <= MostDroppedTogether)
        {
            workspace.Log.Note(CodePath.Recomputed);
            workspace.Give(ref values);
            dropped = together;
        }
    }

    /// <summary>Makes the doubles again, if they were dropped.</summary>
    internal void Restore(Workspace workspace)
    {
        if (dropped == 0 || Recipe is null)
        {
            return;
        }

        foreach (DenseTable input in Recipe.Inputs)
        {
            input.Restore(workspace);
        }

        values = workspace.TakeDirty<double>(Length);
        Recipe.Recompute(values);
        if (rescaling != 1)
        {
            TensorPrimitives.Multiply(values, rescaling, values);
        }

        dropped = 0;
    }

    public override Wide WeightOf(int entry) => IsWide ? wideValues[entry] : Wide.From(values[entry]) * Scale;

    public override Table Power(double exponent, Workspace workspace)
    {
        Wide[] powers = workspace.TakeDirty<Wide>(Length);
        WritePowers(exponent, powers);
        return new DenseTable(Scope, powers, workspace);
    }

    /// <summary>Writes a run of weights.</summary>
    public void Read(int start, Span<Wide> weights)
    {
        for (int offset = 0; offset < weights.Length; offset++)
        {
            weights[offset] = WeightOf(start + offset);
        }
    }

    public override void Release(Workspace workspace)
    {
        base.Release(workspace);
        workspace.Give(ref values);
        workspace.Give(ref wideValues);
    }

    private bool Narrow(ReadOnlySpan<Wide> weights, int[]? entries, Workspace workspace)
    {
        Wide largest = default;
        Wide smallest = default;
        int nonZeros = 0;
        foreach (Wide weight in weights)
        {
            if (!weight.IsZero)
            {
                largest = weight > largest ? weight : largest;
                smallest = nonZeros == 0 || weight < smallest ? weight : smallest;
                nonZeros++;
            }
        }

        Scale = nonZeros == 0 ? Wide.One : largest;
        extremes = new Extremes(1, (smallest / Scale).ToDouble(), nonZeros);
        if (extremes.Smallest < SmallestPlain)
        {
            workspace.Log.Note(CodePath.WideTable);
            return false;
        }

        values = workspace.Take<double>(Length);
        for (int entry = 0; entry < weights.Length; entry++)
        {
            values[entries?[entry] ?? entry] = (weights[entry] / Scale).ToDouble();
        }

        return true;
    }
}
