using System.Numerics.Tensors;

namespace KLBench.Solvers.PathIntegral;

/// <summary>
/// Confines one step's pushes so that a chunk of paths goes through some openings. The coordinate at a wall is y = y₀ + g·dv.
/// Walls are taken in turn, and each gets the direction e of the push that is left by the earlier ones:
/// along e, the guide's Gaussian is cut down to where y is in an opening.
/// </summary>
internal sealed class Crossing
{
    private const int Size = Paths.ChunkSize;

    private readonly int controls;
    private readonly double noise;
    private readonly List<Wall> walls = [];

    public Crossing(Sampler sampler, int step, double[] states, IEnumerable<Openings> all)
    {
        controls = sampler.Diffusion.Controls;
        noise = Math.Sqrt(sampler.Diffusion.StepLength);
        foreach (Openings openings in all)
        {
            double[] origins = Reach(sampler, step, states, openings, pushed: -1);
            var slopes = new double[controls * Size];
            for (int control = 0; control < controls; control++)
            {
                double[] pushed = Reach(sampler, step, states, openings, control);
                TensorPrimitives.Subtract(pushed, origins, slopes.AsSpan(control * Size, Size));
            }

            var wall = new Wall(openings, origins, slopes, [.. slopes], new double[Size]);
            for (int path = 0; path < Size; path++)
            {
                Orthogonalise(wall, path);
            }

            walls.Add(wall);
        }
    }

    /// <summary>Whether the push has any say in where the first wall is met.</summary>
    public bool HasEffect => walls[0].Deviations.Any(deviation => deviation > 0);

    /// <summary>Turns a path's push from a draw of the whole Gaussian into one of the cut Gaussian.</summary>
    public void Confine(int path, double[] means, double[] pushes)
    {
        foreach (Wall wall in walls)
        {
            if (wall.Deviations[path] > 0)
            {
                (double value, double draw) = Locate(wall, path, means, pushes);
                double confined = wall.Openings.Confine(draw, value - (draw * wall.Deviations[path]), wall.Deviations[path]);
                Add(wall.Directions, (confined - draw) * noise, pushes, path);
            }
        }
    }

    /// <summary>The log of the factor by which the cut raises the density of a path's push.</summary>
    public double LogGain(int path, double[] means, double[] pushes)
    {
        double gain = 0;
        foreach (Wall wall in walls)
        {
            if (wall.Deviations[path] > 0)
            {
                (double value, double draw) = Locate(wall, path, means, pushes);
                if (!wall.Openings.Contains(value))
                {
                    return double.NegativeInfinity;
                }

                gain -= wall.Openings.LogMass(value - (draw * wall.Deviations[path]), wall.Deviations[path]);
            }
        }

        return gain;
    }

    /// <summary>y, after a push of 1 in one control or in none, and with no further pushes.</summary>
    private static double[] Reach(Sampler sampler, int step, double[] states, Openings openings, int pushed)
    {
        var moved = new Batch(states.AsSpan().ToArray(), Size);
        var pushes = new double[sampler.Diffusion.Controls * Size];
        var scratch = new Batch(new double[pushes.Length], Size);
        if (pushed >= 0)
        {
            Array.Fill(pushes, 1, pushed * Size, Size);
        }

        for (; step < openings.Step; step++)
        {
            sampler.Advance(step, moved, new Batch(pushes, Size), scratch);
            Array.Clear(pushes);
        }

        return moved[openings.Coordinate].ToArray();
    }

    /// <summary>y, and the noise along e in standard deviations.</summary>
    private (double Value, double Draw) Locate(Wall wall, int path, double[] means, double[] pushes) => (
        wall.Origins[path] + Dot(wall.Slopes, pushes, path),
        (Dot(wall.Directions, pushes, path) - Dot(wall.Directions, means, path)) / noise);

    /// <summary>Gram and Schmidt's method. A wall that has no direction left is not enforced.</summary>
    private void Orthogonalise(Wall wall, int path)
    {
        foreach (Wall earlier in walls)
        {
            Add(earlier.Directions, -Dot(earlier.Directions, wall.Directions, path), wall.Directions, path);
        }

        double length = Math.Sqrt(Dot(wall.Directions, wall.Directions, path));
        bool isLeft = double.IsFinite(length) && length > 1e-6 * Math.Sqrt(Dot(wall.Slopes, wall.Slopes, path));
        wall.Deviations[path] = isLeft ? length * noise : 0;
        for (int cell = path; cell < controls * Size; cell += Size)
        {
            wall.Directions[cell] = isLeft ? wall.Directions[cell] / length : 0;
        }
    }

    private double Dot(double[] first, double[] second, int path)
    {
        double sum = 0;
        for (int cell = path; cell < controls * Size; cell += Size)
        {
            sum += first[cell] * second[cell];
        }

        return sum;
    }

    private void Add(double[] batch, double factor, double[] result, int path)
    {
        for (int cell = path; cell < controls * Size; cell += Size)
        {
            result[cell] += factor * batch[cell];
        }
    }

    /// <summary>For each path: y₀, g, e, and the standard deviation that the noise along e gives to y.</summary>
    private sealed record Wall(Openings Openings, double[] Origins, double[] Slopes, double[] Directions, double[] Deviations);
}
