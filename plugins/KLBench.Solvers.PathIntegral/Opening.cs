namespace KLBench.Solvers.PathIntegral;

/// <summary>A narrow way through a wall.</summary>
/// <param name="Step">The step at which the wall stands.</param>
/// <param name="Coordinate">The coordinate along which it is narrow.</param>
/// <param name="Position">A value of that coordinate inside it.</param>
/// <param name="Aim">The deviation with which a guide can be made to aim at it.</param>
internal sealed record Opening(int Step, int Coordinate, double Position, double Aim)
{
    /// <summary>The problem with the wall replaced by a Gaussian window here, so that every path has some weight.</summary>
    public Diffusion Widen(Diffusion diffusion)
    {
        var noise = new double[diffusion.Controls, diffusion.Controls];
        for (int cell = 0; cell < noise.Length; cell++)
        {
            (int row, int column) = Math.DivRem(cell, diffusion.Controls);
            noise[row, column] = diffusion.Noise(row, column);
        }

        return new Windowed(diffusion, noise, this).From(diffusion.FirstStep, diffusion.Start);
    }

    private sealed class Windowed(Diffusion original, double[,] noise, Opening opening)
        : Diffusion(original.Start, noise, original.Steps * original.StepLength, original.Steps)
    {
        public override void Advance(int step, Batch states, Batch pushes) => original.Advance(step, states, pushes);

        public override void AddRunningCost(int step, Batch states, Span<double> costs) =>
            original.AddRunningCost(step, states, costs);

        public override void AddEndCost(Batch states, Span<double> costs) => original.AddEndCost(states, costs);

        public override void Forbid(int step, Batch states, Span<double> costs)
        {
            if (step != opening.Step)
            {
                original.Forbid(step, states, costs);
                return;
            }

            for (int path = 0; path < states.Count; path++)
            {
                double miss = (states[opening.Coordinate][path] - opening.Position) / opening.Aim;
                costs[path] += miss * miss / 2;
            }
        }
    }
}
