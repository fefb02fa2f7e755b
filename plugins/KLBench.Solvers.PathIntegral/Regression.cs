using System.Numerics.Tensors;
using KLBench.Inference;
using MathNet.Numerics.LinearAlgebra;

namespace KLBench.Solvers.PathIntegral;

/// <summary>
/// Moves a guide towards the optimal control, by regressing the noise of its weighted paths on their states.
/// Neighbouring steps share their correction, which keeps the number of unknowns far below the number of paths.
/// </summary>
internal sealed class Regression(Diffusion diffusion, Paths[] chunks, Weights weights)
{
    private const int Size = Paths.ChunkSize;

    private readonly int dimension = diffusion.Start.Count;

    /// <param name="guide">The guide that the paths were drawn under.</param>
    /// <param name="stretches">The number of stretches of time with a correction of their own.</param>
    /// <param name="withFeedback">Whether K is corrected too, and not only a.</param>
    public void Improve(Guide guide, int stretches, bool withFeedback)
    {
        int count = diffusion.Steps - diffusion.FirstStep;
        foreach (int[] steps in Enumerable.Range(0, weights.EffectiveSize > 0 ? count : 0)
            .Chunk((count + stretches - 1) / stretches))
        {
            double[][] means = [.. steps.Select(MeanState)];
            int size = withFeedback ? 1 + dimension : 1;
            var squares = Matrix<double>.Build.Dense(size, size);
            var products = Matrix<double>.Build.Dense(size, diffusion.Controls);
            foreach ((int step, double[] mean) in steps.Zip(means))
            {
                Accumulate(step, mean, squares, products);
            }

            // States that do not vary, as at the start, get no feedback.
            Matrix<double> correction = (squares + (1e-9 * squares.Trace() * Matrix<double>.Build.DenseIdentity(size)))
                .PseudoInverse() * products;
            foreach ((int step, double[] mean) in steps.Zip(means))
            {
                Apply(guide.Rows[diffusion.FirstStep + step], mean, correction / diffusion.StepLength);
            }
        }
    }

    private static void Apply(double[][] rows, double[] mean, Matrix<double> correction)
    {
        foreach ((int control, double[] row) in rows.Index())
        {
            row[0] += correction[0, control];
            for (int feature = 1; feature < correction.RowCount; feature++)
            {
                row[feature] += correction[feature, control];
                row[0] -= correction[feature, control] * mean[feature - 1];
            }
        }
    }

    private double[] MeanState(int step) =>
    [
        .. Enumerable.Range(0, dimension).Select(coordinate => Enumerable.Range(0, chunks.Length)
            .Sum(chunk => FixedOrder.Dot(weights.Of(chunk), chunks[chunk].States[step].AsSpan(coordinate * Size, Size)))),
    ];

    /// <summary>The features are 1 and the state less its mean.</summary>
    private void Accumulate(int step, double[] mean, Matrix<double> squares, Matrix<double> products)
    {
        var features = new Batch(stackalloc double[squares.RowCount * Size], Size);
        Span<double> weighted = stackalloc double[Size];

        // Unweighted, the noise has mean zero. Taking that sum away removes its sampling error once the weights are even.
        double evenWeight = weights.EffectiveSize > 0.3 * weights.Values.Length ? 1.0 / weights.Values.Length : 0;
        features[0].Fill(1);
        for (int chunk = 0; chunk < chunks.Length; chunk++)
        {
            for (int feature = 1; feature < squares.RowCount; feature++)
            {
                TensorPrimitives.Subtract(
                    chunks[chunk].States[step].AsSpan((feature - 1) * Size, Size), mean[feature - 1], features[feature]);
            }

            for (int feature = 0; feature < squares.RowCount; feature++)
            {
                TensorPrimitives.Multiply(features[feature], weights.Of(chunk), weighted);
                for (int other = 0; other < squares.RowCount; other++)
                {
                    squares[feature, other] += FixedOrder.Dot(weighted, features[other]);
                }

                TensorPrimitives.MultiplyAdd<double>(features[feature], -evenWeight, weighted, weighted);
                for (int control = 0; control < diffusion.Controls; control++)
                {
                    products[feature, control] += FixedOrder.Dot(
                        weighted, chunks[chunk].Noises[step].AsSpan(control * Size, Size));
                }
            }
        }
    }
}
