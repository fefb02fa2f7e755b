using KLBench.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace KLBench.Problems.Diffusions;

/// <summary>
/// Lays a grid over the optimally controlled paths of a linear diffusion, which are Gaussian. With x′ = F x + g · push,
/// a free step's covariance S, and the cost-to-go xᵀP x / 2,
/// <code>
/// G = (1 + S P′)⁻¹        P = β dt + Fᵀ P′ G F        x′ has the mean G F x and the covariance G S
/// </code>
/// Only the grid's place is taken from this. The answer is the grid's own.
/// </summary>
internal sealed class LinearGrid
{
    // In standard deviations of the controlled paths.
    private const double Margin = 5;

    private readonly LinearDiffusion diffusion;
    private readonly Matrix<double> transition;
    private readonly Matrix<double> noise;
    private readonly Matrix<double>[] contractions;

    // The least deviation that the noise and the cost-to-go leave to a step.
    private readonly double narrowest = double.PositiveInfinity;

    public LinearGrid(LinearDiffusion diffusion)
    {
        this.diffusion = diffusion;
        MatrixBuilder<double> build = Matrix<double>.Build;
        int size = diffusion.Start.Count;
        Matrix<double> identity = build.DenseIdentity(size);
        Matrix<double> drift = diffusion.Drift.Count > 0 ? build.DenseOfRowMajor(size, size, diffusion.Drift) : 0 * identity;
        Matrix<double> gain = build.DenseOfRowMajor(size, diffusion.Controls, diffusion.Gain);
        transition = identity + (diffusion.StepLength * drift);
        Matrix<double> nu = build.Dense(diffusion.Controls, diffusion.Controls, diffusion.Noise);
        noise = diffusion.StepLength * gain * nu * gain.Transpose();
        contractions = new Matrix<double>[diffusion.Steps];
        Matrix<double> curvature = diffusion.EndWeight * identity;
        for (int step = diffusion.Steps - 1; step >= 0; step--)
        {
            foreach (int axis in NoisyAxes)
            {
                narrowest = Math.Min(narrowest, 1 / Math.Sqrt((1 / noise[axis, axis]) + curvature[axis, axis]));
            }

            contractions[step] = (identity + (noise * curvature)).Inverse();
            curvature = transition.Transpose() * curvature * contractions[step] * transition;
            curvature += diffusion.RunningWeight * diffusion.StepLength * identity;
        }
    }

    private IEnumerable<int> NoisyAxes => Enumerable.Range(0, noise.RowCount).Where(axis => noise[axis, axis] > 0);

    /// <param name="reach">How far the grid goes at least, on either side of 0 and of the start.</param>
    /// <param name="asked">The spacing.</param>
    public GridLayout LayOut(double reach, GridSpacing asked)
    {
        Vector<double> mean = Vector<double>.Build.DenseOfEnumerable(diffusion.Start);
        Matrix<double> covariance = 0 * noise;
        Vector<double> low = mean.PointwiseMinimum(0) - reach;
        Vector<double> high = mean.PointwiseMaximum(0) + reach;
        var shifts = new double[diffusion.Steps][];
        foreach ((int step, Matrix<double> contraction) in contractions.Index())
        {
            Matrix<double> closedLoop = contraction * transition;
            shifts[step] = [.. (closedLoop - transition) * mean];
            mean = closedLoop * mean;
            covariance = (closedLoop * covariance * closedLoop.Transpose()) + (contraction * noise);
            Vector<double> margins = Margin * covariance.Diagonal().PointwiseAbs().PointwiseSqrt();
            low = low.PointwiseMinimum(mean - margins);
            high = high.PointwiseMaximum(mean + margins);
        }

        if (!double.IsFinite((high - low).Sum()) || double.IsNaN(narrowest))
        {
            throw new InputException("The drift carries the paths beyond any grid.");
        }

        // Under the control a push varies no more than it does freely, so the tail need only grow by the mean push.
        var tails = new double[mean.Count];
        foreach (int axis in NoisyAxes)
        {
            tails[axis] = GridAxis.ShortestTail + (shifts.Max(shift => Math.Abs(shift[axis])) / Math.Sqrt(noise[axis, axis]));
        }

        (double spacing, string? doubt) = asked.Resolve(narrowest);
        bool lacksTails = NoisyAxes.Any(axis => Math.Sqrt(noise[axis, axis]) < GridAxis.NarrowestGaussian * spacing);
        bool isShifted = lacksTails || tails.Sum(tail => tail * tail) > GridAxis.LongestTail * GridAxis.LongestTail;
        GridAxis Axis(double tail, int axis) => new(low[axis], high[axis], spacing, isShifted ? GridAxis.ShortestTail : tail);
        return new GridLayout([.. tails.Select(Axis)])
        {
            Shifts = isShifted ? shifts : null,
            Doubt = doubt ?? (NoisyAxes.Count() < mean.Count ? GridSpacing.Interpolated : null),
        };
    }
}
