using System.Numerics.Tensors;
using KLBench.Inference;
using MathNet.Numerics.LinearAlgebra;

namespace KLBench.Solvers.PathIntegral;

/// <summary>
/// Moves a guide towards the optimal control, by regressing the noise of its weighted paths on their states.
/// Neighbouring steps share their correction, which keeps the number of unknowns far below the number of paths.
/// </summary>
internal sealed class Regression(Diffusion diffusion, Guide guide, Paths[] chunks, Weights weights)
{
    private const int Size = Paths.ChunkSize;

    /// <param name="stretches">The stretches of time that have a correction of their own, as steps from the first.</param>
    /// <param name="withFeedback">Whether K is corrected too, and not only a.</param>
    public void Improve(IEnumerable<int[]> stretches, bool withFeedback)
    {
        int size = withFeedback ? 1 + diffusion.Start.Count : 1;
        foreach (int[] steps in stretches)
        {
            var squares = new double[size, size];
            var products = new double[size, diffusion.Controls];
            foreach (int step in steps)
            {
                Span<double> mean = guide.Centre(diffusion.FirstStep + step)[..(size - 1)];
                FindMean(step, mean);
                Accumulate(step, mean, squares, products);
            }

            // States that do not vary, as at the start, get no feedback.
            var lower = Matrix<double>.Build.DenseOfArray(squares);
            Matrix<double> normal = lower + lower.StrictlyLowerTriangle().Transpose();
            normal.SetDiagonal(normal.Diagonal() + (1e-9 * normal.Trace()));
            Matrix<double> correction = normal.Solve(Matrix<double>.Build.DenseOfArray(products)) / diffusion.StepLength;
            foreach (int step in correction.ForAll(double.IsFinite) ? steps : [])
            {
                Apply(diffusion.FirstStep + step, correction);
            }

            if (withFeedback && correction.ForAll(double.IsFinite))
            {
                correction.ClearRow(0);
                Narrow(steps, explained: diffusion.StepLength * (correction.Transpose() * normal * correction).Trace());
            }
        }
    }

    /// <summary>
    /// Fits the noise to what the feedback leaves of the weighted noise, with room to spare. It is measured from the old mean,
    /// so that it does not shrink while that is still moving.
    /// </summary>
    private void Narrow(int[] steps, double explained)
    {
        const double Room = 1.5;
        const double Narrowest = 0.02;

        // Slowly, so that the feedback can keep up.
        const double Growth = 1.25;
        Span<double> squares = stackalloc double[Size];
        double variance = -explained;
        foreach (int step in steps)
        {
            for (int index = 0; index < chunks.Length * diffusion.Controls; index++)
            {
                (int chunk, int control) = Math.DivRem(index, diffusion.Controls);
                Span<double> noises = chunks[chunk].Noises[step].AsSpan(control * Size, Size);
                TensorPrimitives.Multiply(noises, noises, squares);
                variance += FixedOrder.Dot(weights.Of(chunk), squares) / diffusion.StepLength;
            }
        }

        double width = Room * Math.Sqrt(Math.Max(0, variance) / (diffusion.Controls * steps.Length));
        foreach (int step in steps.Select(step => diffusion.FirstStep + step).Except(guide.Walls.Keys))
        {
            double old = guide.Widths[step];
            guide.Widths[step] = Math.Clamp(width, Math.Max(Narrowest, old / 2), Math.Min(1, Growth * old));
        }
    }

    private void Apply(int step, Matrix<double> correction)
    {
        for (int control = 0; control < correction.ColumnCount; control++)
        {
            Span<double> row = guide.Row(step, control);
            row[0] += correction[0, control];
            for (int feature = 1; feature < correction.RowCount; feature++)
            {
                row[feature] += correction[feature, control];
                row[0] -= correction[feature, control] * guide.Centre(step)[feature - 1];
            }
        }
    }

    private Span<double> Coordinate(int step, int coordinate, int chunk) =>
        new Batch(chunks[chunk].States[step], Size)[coordinate];

    private void FindMean(int step, Span<double> mean)
    {
        for (int coordinate = 0; coordinate < mean.Length; coordinate++)
        {
            double sum = 0;
            for (int chunk = 0; chunk < chunks.Length; chunk++)
            {
                sum += FixedOrder.Dot(weights.Of(chunk), Coordinate(step, coordinate, chunk));
            }

            mean[coordinate] = double.IsFinite(sum) ? sum : mean[coordinate];
        }
    }

    /// <summary>The features are 1 and the state less its mean. Only the lower half of their squares is filled.</summary>
    private void Accumulate(int step, Span<double> mean, double[,] squares, double[,] products)
    {
        int size = 1 + mean.Length;
        var features = new Batch(stackalloc double[size * Size], Size);
        Span<double> weighted = stackalloc double[Size];

        // Unweighted, the noise has mean zero. Taking that sum away removes its sampling error once the weights are even.
        double evenWeight = weights.EffectiveSize > 0.3 * weights.Values.Length ? 1.0 / weights.Values.Length : 0;
        Lanes.Fill(1, features[0]);
        for (int chunk = 0; chunk < chunks.Length; chunk++)
        {
            for (int feature = 0; feature < size; feature++)
            {
                if (feature > 0)
                {
                    TensorPrimitives.Subtract(Coordinate(step, feature - 1, chunk), mean[feature - 1], features[feature]);
                }

                TensorPrimitives.Multiply(features[feature], weights.Of(chunk), weighted);
                for (int other = 0; other <= feature; other++)
                {
                    squares[feature, other] += FixedOrder.Dot(weighted, features[other]);
                }

                Lanes.AddScaled(features[feature], -evenWeight, weighted);
                for (int control = 0; control < products.GetLength(1); control++)
                {
                    products[feature, control] += FixedOrder.Dot(
                        weighted, chunks[chunk].Noises[step].AsSpan(control * Size, Size));
                }
            }
        }
    }
}
