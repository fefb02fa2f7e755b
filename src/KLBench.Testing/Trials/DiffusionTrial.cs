namespace KLBench.Testing;

/// <summary>A free particle for one unit of time, with ν = 1 and φ = weight · x²/2 + offset.</summary>
internal sealed class DiffusionTrial(double start, double weight, double offset, int steps) : Trial
{
    public override Answers Parts => Answers.Control;

    public override Reading Truth =>
        new(-offset - (Math.Log(1 + weight) / 2) - (weight * start * start / (2 * (1 + weight))), []);

    public override string Describe() => FormattableString.Invariant(
        $"The model: dx = u dt + dξ from x = {start}, with ν = 1, T = 1, {steps} steps, and the end cost {weight} x²/2 + {offset}.");

    public override Reading Solve(ISolver solver, Arguments settings, SolverContext context)
    {
        DiffusionSolution solution = ((IDiffusionSolver)solver)
            .Solve(new Particle(start, weight, offset, steps), settings, context);
        return new Reading(solution.LogZ, [])
        {
            Solution = solution,
            Parts = solution.Control is [double only] && double.IsFinite(only) ? Parts : 0,
        };
    }

    private sealed class Particle(
        double start, double weight, double offset, int steps) : Diffusion([start], new double[,] { { 1 } }, 1, steps)
    {
        public override void Advance(int step, Batch states, Batch pushes)
        {
            for (int path = 0; path < states.Count; path++)
            {
                states[0][path] += pushes[0][path];
            }
        }

        public override void AddEndCost(Batch states, Span<double> costs)
        {
            for (int path = 0; path < states.Count; path++)
            {
                costs[path] += (weight * states[0][path] * states[0][path] / 2) + offset;
            }
        }
    }
}
