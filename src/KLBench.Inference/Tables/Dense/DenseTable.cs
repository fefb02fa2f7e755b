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
    public static bool CanMultiplyPlainly(DenseTable left, DenseTable right) =>
        !left.IsWide && !right.IsWide && left.extremes.Smallest * right.extremes.Smallest >= SmallestPlain * Drift * Drift;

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
