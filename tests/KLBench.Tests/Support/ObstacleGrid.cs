namespace KLBench.Tests;

/// <summary>log Z and the first control of <c>obstacles</c>, by a backward recursion on a grid.</summary>
internal static class ObstacleGrid
{
    private const double Duration = 2.5;

    /// <param name="nu">The noise, from about 0.02 up: the weights are plain doubles.</param>
    /// <param name="steps">The number of steps.</param>
    /// <param name="discs">x, y and the radius of each.</param>
    /// <param name="spacing">The distance between points, well below one step's standard deviation.</param>
    public static (double LogZ, double[] Control) Solve(double nu, int steps, double[] discs, double spacing)
    {
        var variance = nu * Duration / steps;
        var margin = 1.5 + (4 * Math.Sqrt(nu * Duration / 4));
        double[] Axis(double low, double high) =>
            [.. Enumerable.Range((int)(low / spacing), (int)((high - low) / spacing)).Select(index => index * spacing)];
        var (xs, ys) = (Axis(-margin, 6 + margin), Axis(-1.5 - margin, 1.5 + margin));
        var open = xs.Select(x => ys.Select(y => OpenShare(x, y, discs, spacing)).ToArray()).ToArray();
        var z = xs.Select(x => ys.Select(y => Math.Exp(-10 * (((x - 6) * (x - 6)) + (y * y)))).ToArray()).ToArray();

        // A step may be twice as long as the mean step to the goal, and seven deviations more.
        double Kernel(double move) => spacing * Math.Exp(-move * move / (2 * variance)) / Math.Sqrt(2 * Math.PI * variance);
        var reach = (int)(((12.0 / steps) + (7 * Math.Sqrt(variance))) / spacing);
        double[] kernel = [.. Enumerable.Range(0, reach + 1).Select(cells => Kernel(cells * spacing))];
        double[][] Allowed() => [.. z.Zip(open, (row, shares) => row.Zip(shares, (value, share) => value * share).ToArray())];
        for (var step = steps; step > 1; step--)
        {
            z = BlurAndTranspose(BlurAndTranspose(Allowed(), kernel), kernel);
        }

        var first = Allowed().SelectMany((row, i) => row.Select((value, j) =>
            (X: xs[i], Y: ys[j], Weight: value * Kernel(xs[i]) * Kernel(ys[j])))).ToArray();
        var sum = first.Sum(point => point.Weight);
        var scale = steps / Duration / sum;
        return (Math.Log(sum), [scale * first.Sum(p => p.Weight * p.X), scale * first.Sum(p => p.Weight * p.Y)]);
    }

    /// <summary>The share of a cell that is in no disc.</summary>
    private static double OpenShare(double x, double y, double[] discs, double spacing)
    {
        const int Side = 16;
        double Clearance(double atX, double atY) => Enumerable.Range(0, discs.Length / 3)
            .Min(disc => double.Hypot(atX - discs[3 * disc], atY - discs[(3 * disc) + 1]) - discs[(3 * disc) + 2]);
        double Offset(int index) => spacing * (((index + 0.5) / Side) - 0.5);
        var clearance = Clearance(x, y);
        return Math.Abs(clearance) > spacing ? (clearance > 0 ? 1 : 0)
            : Enumerable.Range(0, Side * Side).Average(at => Clearance(x + Offset(at / Side), y + Offset(at % Side)) < 0 ? 0 : 1);
    }

    private static double[][] BlurAndTranspose(double[][] rows, double[] kernel)
    {
        var result = rows[0].Select(_ => new double[rows.Length]).ToArray();
        for (var i = 0; i < rows.Length; i++)
        {
            var sum = new double[rows[i].Length];
            for (var from = Math.Max(0, i - kernel.Length + 1); from < Math.Min(rows.Length, i + kernel.Length); from++)
            {
                System.Numerics.Tensors.TensorPrimitives.MultiplyAdd(rows[from], kernel[Math.Abs(from - i)], sum, sum);
            }

            for (var j = 0; j < sum.Length; j++)
            {
                result[j][i] = sum[j];
            }
        }

        return result;
    }
}
