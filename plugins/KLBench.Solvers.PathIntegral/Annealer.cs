using System.Numerics.Tensors;

namespace KLBench.Solvers.PathIntegral;

/// <summary>
/// Finds cheap paths by simulated annealing of their pushes, for a chunk of paths side by side. No step is charged more than a
/// cap, which rises slowly. So a path first goes through walls, and is then squeezed out where they are thinnest:
/// <code>
/// E = Σ_t (|dv_t|² / 2dt + min(R_t, cap)) + φ
/// </code>
/// </summary>
internal sealed class Annealer(Sampler sampler)
{
    private const int Size = Paths.ChunkSize;
    private const int MostRounds = 4000;
    private const int MostSteps = 150_000;
    private const int Stages = 40;

    // A guide has no feedback yet, so only narrow noise keeps its paths off the walls.
    private const double FirstWidth = 0.1;

    private readonly Diffusion diffusion = sampler.Diffusion;
    private readonly int steps = sampler.Diffusion.Steps - sampler.Diffusion.FirstStep;

    private IEnumerable<(int Step, int Control)> Cells =>
        Enumerable.Range(0, steps * diffusion.Controls).Select(index => Math.DivRem(index, diffusion.Controls));

    /// <summary>Guides along the paths, with the cheapest first. A route weighs at most about e^−E.</summary>
    /// <param name="open">The best guide if there were no walls.</param>
    /// <param name="price">In nats: what the walls add to the cost of the routes that are known.</param>
    public IEnumerable<Route> Run(Guide open, double price)
    {
        double[][] pushes = [.. Enumerable.Range(0, steps).Select(_ => new double[diffusion.Controls * Size])];
        Guide plain = open.Copy(feedback: 0);
        foreach ((int step, int control) in Cells)
        {
            new Batch(pushes[step], Size)[control].Fill(plain.Row(diffusion.FirstStep + step, control)[0] * diffusion.StepLength);
        }

        double[] energies = [];
        for (int stage = 1; stage <= Stages; stage++)
        {
            double progress = (double)stage / Stages;
            double cap = 2 * price * Math.Pow(4.0 * steps, progress - 1);
            double temperature = price / steps * Math.Pow(1 - progress, 3);
            energies = Energies(pushes, cap);
            for (int round = 0; round < Math.Min(MostRounds, MostSteps / steps) / Stages; round++)
            {
                Move(pushes, energies, cap, temperature, Math.Sqrt(price));
            }
        }

        return Enumerable.Range(0, Size).OrderBy(path => energies[path])
            .Select(path => new Route(Along(pushes, path), -energies[path]));
    }

    private Guide Along(double[][] pushes, int path)
    {
        var guide = new Guide(diffusion);
        Array.Fill(guide.Widths, FirstWidth);
        foreach ((int step, int control) in Cells)
        {
            guide.Row(diffusion.FirstStep + step, control)[0] = pushes[step][(control * Size) + path] / diffusion.StepLength;
        }

        return guide;
    }

    /// <summary>A Metropolis step: some push moves from one stretch of time to the next, if there is a next.</summary>
    private void Move(double[][] pushes, double[] energies, double cap, double temperature, double deviations)
    {
        int Length() => (int)Math.Pow(steps + 1, sampler.Random.NextDouble());
        int turn = 1 + sampler.Random.Next(steps);
        (int first, int last) = (Math.Max(0, turn - Length()), Math.Min(steps, turn + Length()));
        var shifts = new double[diffusion.Controls * Size];
        void Shift(double sign)
        {
            for (int step = first; step < last; step++)
            {
                Lanes.AddScaled(shifts, step < turn ? sign / (turn - first) : -sign / (last - turn), pushes[step]);
            }
        }

        double scale = Math.Sqrt(diffusion.StepLength) * 0.1 * Math.Pow(10 * deviations, sampler.Random.NextDouble());
        Lanes.FillNormal(shifts, scale, sampler.Random);
        Shift(1);
        foreach ((int path, double energy) in Energies(pushes, cap).Index())
        {
            if (energy < energies[path] - (temperature * Math.Log(1 - sampler.Random.NextDouble())))
            {
                energies[path] = energy;
                for (int cell = path; cell < shifts.Length; cell += Size)
                {
                    shifts[cell] = 0;
                }
            }
        }

        Shift(-1);
    }

    private double[] Energies(double[][] pushes, double cap)
    {
        sampler.Context.Cancellation.ThrowIfCancellationRequested();
        var states = new Batch(new double[diffusion.Start.Count * Size], Size);
        for (int coordinate = 0; coordinate < diffusion.Start.Count; coordinate++)
        {
            states[coordinate].Fill(diffusion.Start[coordinate]);
        }

        var scratch = new Batch(new double[diffusion.Controls * Size], Size);
        var energies = new double[Size];
        Span<double> costs = stackalloc double[Size];
        for (int step = diffusion.FirstStep; step < diffusion.Steps; step++)
        {
            var own = new Batch(pushes[step - diffusion.FirstStep], Size);
            sampler.Advance(step, states, own, scratch);
            costs.Clear();
            diffusion.Forbid(step + 1, states, costs);
            if (step + 1 < diffusion.Steps)
            {
                diffusion.AddRunningCost(step + 1, states, costs);
            }

            TensorPrimitives.Min(costs, cap, costs);
            Lanes.AddScaled(costs, 1, energies);
            for (int control = 0; control < diffusion.Controls; control++)
            {
                TensorPrimitives.Multiply(own[control], own[control], costs);
                Lanes.AddScaled(costs, 0.5 / diffusion.StepLength, energies);
            }
        }

        diffusion.AddEndCost(states, energies);
        return energies;
    }
}
