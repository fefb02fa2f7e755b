using System.Numerics.Tensors;
using KLBench.Inference;
using MathNet.Numerics.LinearAlgebra;

namespace KLBench.Solvers.PathIntegral;

/// <summary>
/// The factor by which a path's weight is expected to grow from one step to the end, as e^(θ·h(x)) for quadratic features h.
/// It is taken over the mean final weight of its guide's paths, so that resampling keeps the guides' shares.
/// θ is such that the weights so far, times that factor, give h the same sum as the final weights do: a Poisson regression.
/// </summary>
internal sealed class Outlook
{
    /// <summary>The features grow with the square of the dimension.</summary>
    public const int MostDimensions = 6;

    private const int Size = Paths.ChunkSize;
    private const int Reviews = 16;

    private readonly double[] centre;
    private readonly double[] factors;

    private Outlook(double[] centre, double[] factors) => (this.centre, this.factors) = (centre, factors);

    /// <summary>The steps at which paths may be resampled.</summary>
    public static bool IsDue(Diffusion diffusion, int step) =>
        step > diffusion.FirstStep && step * Reviews / diffusion.Steps > (step - 1) * Reviews / diffusion.Steps;

    /// <summary>Null if the fit does not settle.</summary>
    /// <param name="states">The batch of all paths' states.</param>
    /// <param name="logs">Their log weights so far.</param>
    /// <param name="final">Their weights at the end.</param>
    public static Outlook? Fit(double[] states, double[] logs, Weights final)
    {
        const int MostRounds = 12;
        double[] centre = [.. states.Chunk(logs.Length).Select(values => FixedOrder.Dot(final.Values, values))];
        double[][] features = Features(centre, new Batch(states, logs.Length));

        // Newton's method, from the least squares that make the products even.
        double[] weights = [.. logs.Zip(final.Values, (log, weight) => weight > 0 ? -log * weight : 0)];
        Vector<double> factors = Solve(features, final.Values, weights);
        for (int round = 0; round < MostRounds; round++)
        {
            logs.CopyTo(weights, 0);
            Array.ForEach([.. features.Zip(factors)], term => Lanes.AddScaled(term.First, term.Second, weights));
            double logSum = LogDomain.Sum(weights);
            double[] shares = Array.ConvertAll(weights, log => Math.Exp(log - logSum));
            double[] gaps = [.. final.Values.Zip(shares, (wanted, share) => wanted - share)];
            Vector<double> change = Solve(features, shares, gaps);
            double decrement = features.Zip(change, (feature, part) => part * FixedOrder.Dot(feature, gaps)).Sum();
            factors[0] += Math.Log(logs.Length) - logSum;
            if (decrement < 0.02)
            {
                return new Outlook(centre, [.. factors + change]);
            }

            factors += change / Math.Max(1, Math.Sqrt(decrement));
        }

        return null;
    }

    /// <summary>θ·h(x), for one path of a chunk.</summary>
    public double LogFactor(double[] states, int path)
    {
        double sum = factors[0];
        for (int first = 0, feature = 1; first < centre.Length; first++)
        {
            double slope = factors[feature++];
            for (int second = 0; second <= first; second++)
            {
                slope += factors[feature++] * (states[(second * Size) + path] - centre[second]);
            }

            sum += slope * (states[(first * Size) + path] - centre[first]);
        }

        return sum;
    }

    /// <summary>1, and for each coordinate its offset from the centre, and that times its own and each earlier one's.</summary>
    private static double[][] Features(double[] centre, Batch states)
    {
        List<double[]> offsets = [];
        List<double[]> features = [[.. Enumerable.Repeat(1.0, states.Count)]];
        foreach ((int coordinate, double middle) in centre.Index())
        {
            var offset = new double[states.Count];
            TensorPrimitives.Subtract(states[coordinate], middle, offset);
            offsets.Add(offset);
            features.Add(offset);
            features.AddRange(offsets.Select(other => Product(offset, other)));
        }

        return [.. features];
    }

    private static double[] Product(double[] first, double[] second)
    {
        var product = new double[first.Length];
        TensorPrimitives.Multiply<double>(first, second, product);
        return product;
    }

    /// <summary>(Σ w h hᵀ)⁻¹ Σ y h. A feature that does not vary gets no factor.</summary>
    private static Vector<double> Solve(double[][] features, double[] weights, double[] targets)
    {
        double[][] weighted = [.. features.Select(feature => Product(feature, weights))];
        var squares = Matrix<double>.Build.Dense(
            features.Length, features.Length, (row, column) => FixedOrder.Dot(weighted[row], features[column]));
        squares.SetDiagonal((squares.Diagonal() * (1 + 1e-9)) + 1e-20);
        return squares.Solve(Vector<double>.Build.Dense([.. features.Select(feature => FixedOrder.Dot(feature, targets))]));
    }
}
