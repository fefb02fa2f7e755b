using KLBench.Numerics;

namespace KLBench.Control;

/// <summary>Steers a diffusion in closed loop: solves again at every step, and applies the control for that step.</summary>
/// <param name="diffusion">The problem.</param>
/// <param name="first">The answer at the start.</param>
/// <param name="solve">Solves a restarted problem, given the answer to start from and a seed.</param>
/// <param name="seed">Seeds the noise.</param>
internal sealed class DiffusionPilot(
    Diffusion diffusion, DiffusionSolution first, Func<Diffusion, Solution, int, DiffusionSolution> solve, int seed)
{
    private readonly SeededRandom random = new(seed, stream: 12);
    private readonly double[,] root = Cholesky(diffusion);

    /// <summary>The path on which the noise is zero.</summary>
    public Plan Decode() => Fly(noiseScale: 0);

    /// <summary>Each rollout's φ + Σ (½ uᵀν⁻¹u + R) dt; null where it met a wall or had no control.</summary>
    public IEnumerable<double?> Rollouts(int count) =>
        Enumerable.Range(0, count).Select(_ => Fly(Math.Sqrt(diffusion.StepLength)).Cost);

    /// <summary>L, with ν = L Lᵀ.</summary>
    private static double[,] Cholesky(Diffusion diffusion)
    {
        var root = new double[diffusion.Controls, diffusion.Controls];
        for (int row = 0; row < diffusion.Controls; row++)
        {
            for (int column = 0; column <= row; column++)
            {
                double rest = diffusion.Noise(row, column) - Enumerable.Range(0, column)
                    .Sum(index => root[row, index] * root[column, index]);
                root[row, column] = row == column ? Math.Sqrt(rest) : rest / root[column, column];
            }
        }

        return root;
    }

    private Plan Fly(double noiseScale)
    {
        double[] state = [.. diffusion.Start];
        List<double[]> states = [];
        double[] cost = [0];
        bool converged = true;
        DiffusionSolution solution = first;
        for (int step = 0; ; step++)
        {
            states.Add([.. state]);
            diffusion.AddCost(step, new Batch(state, 1), cost);
            Plan Fail(string cause) =>
                new(states, null, converged, FormattableString.Invariant($"At time {step * diffusion.StepLength:g4}, {cause}."));
            if (!double.IsFinite(cost[0]) || step == diffusion.Steps)
            {
                return double.IsFinite(cost[0]) ? new Plan(states, cost[0], converged, null) : Fail("the state is forbidden");
            }

            solution = step == 0 ? first : solve(diffusion.From(step, state), solution, random.Next(int.MaxValue));
            converged &= solution.Status == SolveStatus.Converged;
            if (solution.Control is not { } control)
            {
                return Fail("the solver gave no control");
            }

            cost[0] += Effort(control) * diffusion.StepLength;
            diffusion.Advance(step, new Batch(state, 1), new Batch(Push(control, noiseScale), 1));
        }
    }

    /// <summary>½ uᵀν⁻¹u = ½ |L⁻¹u|².</summary>
    private double Effort(double[] control)
    {
        var white = new double[control.Length];
        for (int row = 0; row < white.Length; row++)
        {
            white[row] =
                (control[row] - Enumerable.Range(0, row).Sum(column => root[row, column] * white[column])) / root[row, row];
        }

        return white.Sum(value => value * value) / 2;
    }

    private double[] Push(double[] control, double noiseScale)
    {
        double Normal() => Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(2 * Math.PI * random.NextDouble());
        double[] white = [.. control.Select(_ => noiseScale * Normal())];
        return [.. control.Select((value, row) =>
            (value * diffusion.StepLength) + white.Select((noise, column) => root[row, column] * noise).Sum())];
    }
}
