using System.Numerics.Tensors;

namespace KLBench.Solvers.PathIntegral;

/// <summary>A guiding control u(x,t) = a_t + K_t x, in units in which ν is the identity.</summary>
internal sealed class Guide(int steps, int controls, int dimension)
{
    /// <summary>For each step and control: a, and then a row of K.</summary>
    public double[][][] Rows { get; } =
        [.. Enumerable.Range(0, steps)
            .Select(_ => Enumerable.Range(0, controls).Select(_ => new double[1 + dimension]).ToArray())];

    public Guide Copy()
    {
        var copy = new Guide(steps, controls, dimension);
        foreach ((double[] source, double[] target) in Rows.SelectMany(rows => rows).Zip(copy.Rows.SelectMany(rows => rows)))
        {
            source.CopyTo(target, 0);
        }

        return copy;
    }

    public void Evaluate(int step, int control, Batch states, Span<double> result)
    {
        double[] row = Rows[step][control];
        result.Fill(row[0]);
        for (int coordinate = 0; coordinate < dimension; coordinate++)
        {
            if (row[1 + coordinate] != 0)
            {
                TensorPrimitives.MultiplyAddEstimate<double>(states[coordinate], row[1 + coordinate], result, result);
            }
        }
    }
}

/// <summary>Guides, one for each way of doing the task, and the share of the paths that each gets.</summary>
internal sealed record Mixture(Guide[] Guides, double[] Shares)
{
    /// <summary>The log weight of a path through a narrow opening, which is known even while none has got through.</summary>
    public double LogHeaviestPath { get; init; } = double.NegativeInfinity;
}
