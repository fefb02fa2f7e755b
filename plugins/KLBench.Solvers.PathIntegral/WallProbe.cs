using System.Numerics.Tensors;
using KLBench.Numerics;

namespace KLBench.Solvers.PathIntegral;

/// <summary>
/// Finds openings so narrow that pilots pass them by. Asking whether a state is forbidden is far cheaper than drawing a path,
/// so it asks about millions, near paths that fan out from the start.
/// </summary>
internal sealed class WallProbe
{
    private const int Size = Paths.ChunkSize;
    private const int FreeChunks = 8;
    private const int Probes = 1 << 21;
    private const int MostOpenings = 32;

    private readonly Sampler sampler;
    private readonly Paths[] chunks;
    private readonly int[] wallSteps;

    /// <param name="sampler">Draws the paths.</param>
    /// <param name="guides">Guides that lead far apart. Free paths are added, since the least openings matter near those.</param>
    public WallProbe(Sampler sampler, IEnumerable<Guide> guides)
    {
        this.sampler = sampler;
        IEnumerable<Guide> all = Enumerable.Repeat(sampler.NewGuide(), FreeChunks).Concat(guides);
        chunks = sampler.Draw([.. all.Select(guide => (new Mixture([guide], [1]), 0))], keepsAll: true);
        Diffusion diffusion = sampler.Diffusion;
        wallSteps = [.. Enumerable.Range(diffusion.FirstStep + 1, diffusion.Steps - diffusion.FirstStep).Where(HasWall)];
    }

    public bool HasWalls => wallSteps.Length > 0;

    public List<Opening> FindOpenings()
    {
        var openings = new List<Opening>();
        SeededRandom random = sampler.NewRandom();
        int dimension = sampler.Diffusion.Start.Count;
        foreach (int step in wallSteps)
        {
            for (int coordinate = 0; coordinate < dimension; coordinate++)
            {
                int rounds = Probes / Size / chunks.Length / wallSteps.Length / dimension;
                Probe(step, coordinate, Math.Max(1, rounds), random, openings);
            }
        }

        return openings;
    }

    private double[] StatesAt(int step, Paths chunk) => chunk.States[step - sampler.Diffusion.FirstStep];

    private bool HasWall(int step) => chunks.Any(chunk =>
    {
        Span<double> costs = stackalloc double[Size];
        sampler.Diffusion.Forbid(step, new Batch(StatesAt(step, chunk), Size), costs);
        return costs.Contains(double.PositiveInfinity);
    });

    /// <summary>A state is in a narrow opening if it is allowed, and those a little way to either side are not.</summary>
    private void Probe(int step, int coordinate, int rounds, SeededRandom random, List<Opening> openings)
    {
        double[] free = new Batch(StatesAt(step, chunks[0]), Size)[coordinate].ToArray();
        double mean = free.Average();
        double deviation = Math.Sqrt(free.Average(value => (value - mean) * (value - mean)));

        // No guide can aim better than one step's noise.
        double aim = deviation * Math.Max(1 / Math.Sqrt(step - sampler.Diffusion.FirstStep), 1.0 / 8);
        var moved = new double[StatesAt(step, chunks[0]).Length];
        (double[] here, double[] below, double[] above) = (new double[Size], new double[Size], new double[Size]);
        void Ask(double[] states, double shift, double[] costs)
        {
            states.CopyTo(moved, 0);
            Span<double> values = new Batch(moved, Size)[coordinate];
            TensorPrimitives.Add<double>(values, shift, values);
            Array.Clear(costs);
            sampler.Diffusion.Forbid(step, new Batch(moved, Size), costs);
        }

        foreach (Paths chunk in Enumerable.Repeat(chunks, deviation > 0 ? rounds : 0).SelectMany(round => round))
        {
            sampler.Context.Cancellation.ThrowIfCancellationRequested();
            double[] states = StatesAt(step, chunk);
            double shift = deviation * ((2 * random.NextDouble()) - 1);
            double side = deviation * random.NextDouble() / 2;
            Ask(states, shift, here);
            if (!here.Contains(0))
            {
                continue;
            }

            Ask(states, shift - side, below);
            Ask(states, shift + side, above);
            for (int path = 0; path < Size; path++)
            {
                if (here[path] == 0 && below[path] > 0 && above[path] > 0)
                {
                    Add(openings, new Opening(step, coordinate, states[(coordinate * Size) + path] + shift, aim));
                }
            }
        }
    }

    private static void Add(List<Opening> openings, Opening found)
    {
        bool IsNear(Opening known) => (known.Step, known.Coordinate) == (found.Step, found.Coordinate)
            && Math.Abs(known.Position - found.Position) < found.Aim;
        if (openings.Count < MostOpenings && !openings.Exists(IsNear))
        {
            openings.Add(found);
        }
    }
}
