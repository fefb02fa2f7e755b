using System.Numerics.Tensors;

namespace KLBench.Problems.Diffusions;

/// <summary>f = A x, g = B, R = β|x|²/2 and φ = α|x|²/2. The matrices are listed row by row.</summary>
internal class LinearDiffusion(
    IReadOnlyList<double> start, double[,] noise, double duration, int steps) : Diffusion(start, noise, duration, steps)
{
    public required double EndWeight { get; init; }

    public double RunningWeight { get; init; }

    /// <summary>A; empty for none.</summary>
    public IReadOnlyList<double> Drift { get; init; } = [];

    /// <summary>B.</summary>
    public required IReadOnlyList<double> Gain { get; init; }

    public override void Advance(int step, Batch states, Batch pushes)
    {
        int size = Start.Count;
        var old = new Batch(Drift.Count == 0 ? [] : new double[size * states.Count], states.Count);
        for (int row = 0; Drift.Count > 0 && row < size; row++)
        {
            states[row].CopyTo(old[row]);
        }

        for (int row = 0; row < size; row++)
        {
            for (int column = 0; Drift.Count > 0 && column < size; column++)
            {
                TensorPrimitives.MultiplyAdd(old[column], Drift[(row * size) + column] * StepLength, states[row], states[row]);
            }

            for (int column = 0; column < Controls; column++)
            {
                TensorPrimitives.MultiplyAdd(pushes[column], Gain[(row * Controls) + column], states[row], states[row]);
            }
        }
    }

    public override void AddRunningCost(int step, Batch states, Span<double> costs) =>
        AddSquares(states, RunningWeight * StepLength, costs);

    public override void AddEndCost(Batch states, Span<double> costs) => AddSquares(states, EndWeight, costs);

    private void AddSquares(Batch states, double weight, Span<double> costs)
    {
        for (int row = 0; weight > 0 && row < Start.Count; row++)
        {
            ReadOnlySpan<double> values = states[row];
            for (int path = 0; path < values.Length; path++)
            {
                costs[path] += weight / 2 * values[path] * values[path];
            }
        }
    }
}
