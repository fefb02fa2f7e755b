using KLBench.Inference;
using MathNet.Numerics.LinearAlgebra;

namespace KLBench.Solvers.PathIntegral;

/// <summary>
/// Estimates log Z and u from fresh paths of a fixed mixture. Each chunk is an independent estimate of both, so their spread
/// gives the standard errors. The paths are paired, which cancels most of the first step's noise in u.
/// </summary>
internal sealed class Estimator(Sampler sampler, Mixture mixture)
{
    private const int ShownPaths = 24;

    // The most that a chunk's standard deviation may be, as a multiple of Z.
    private const double WidestSpread = 1.5;

    private readonly List<Summary> chunks = [];
    private readonly LogMean mean = new();

    public int Samples => chunks.Count * Paths.ChunkSize;

    /// <summary>By the chunks alone, which are counted as no more batches than an error needs.</summary>
    public Trust Trust => new(
        mean.LogZ ?? double.NegativeInfinity,
        mean.StandardError ?? double.PositiveInfinity,
        Math.Min(chunks.Count, Trust.FewestPasses))
    {
        Flaw = mean.Spread > WidestSpread ? "A few paths hold so much of the weight that heavier ones may be missing." : null,
    };

    /// <summary>Draws whole chunks, until there are as many paths as possible up to this number.</summary>
    public Estimator DrawUpTo(int samples)
    {
        foreach (Summary chunk in sampler.Draw(mixture, (samples - Samples) / Paths.ChunkSize, isPaired: true, Summarise))
        {
            chunks.Add(chunk);
            mean.Add(chunk.LogZ);
        }

        return this;
    }

    /// <param name="found">See <see cref="Trust.Found"/>.</param>
    /// <param name="logZTolerance">The largest standard error of log Z at convergence.</param>
    /// <param name="controlTolerance">The same for each entry of u.</param>
    public DiffusionSolution Conclude(
        double? found, double logZTolerance = double.PositiveInfinity, double controlTolerance = double.PositiveInfinity)
    {
        double[] shares = [.. chunks.Select(chunk => Math.Exp(chunk.LogZ - (mean.LogZ ?? 0)) / chunks.Count)];
        (double Value, double Error)[] control =
            [.. Enumerable.Range(0, sampler.Diffusion.Controls).Select(entry => EstimateControl(shares, entry))];
        Trust trust = Trust with
        {
            Found = found,
            Tolerance = logZTolerance,
            Targets = [("u", control.Max(entry => entry.Error), controlTolerance)],
        };
        return trust.Judge(new DiffusionSolution
        {
            Status = SolveStatus.NotConverged,
            Control = mean.LogZ is null ? null : [.. control.Select(entry => entry.Value)],
            ControlStandardErrors = trust.StandardError is null ? null : [.. control.Select(entry => entry.Error)],
            Iterations = 1,
            Diagnostics = new Dictionary<string, double>
            {
                ["samples"] = Samples,
                ["effectiveSampleSize"] = Math.Round(1 / (Math.Pow(trust.Error, 2) + (1.0 / Samples))),
                ["guides"] = mixture.Guides.Length,
            },
        });
    }

    /// <summary>A few paths, chosen systematically by weight, so that they follow the optimal control.</summary>
    public double[][][] Show()
    {
        const int Chunks = 32;
        Paths[] drawn = sampler.Draw(mixture, Chunks, isPaired: false, chunk => chunk);
        var chosen = new List<double[][]>();
        double position = 0.5;
        foreach ((int index, double weight) in new Weights(drawn).Values.Index())
        {
            (int chunk, int path) = Math.DivRem(index, Paths.ChunkSize);
            for (position += weight * ShownPaths; position >= 1; position--)
            {
                chosen.Add([.. drawn[chunk].States
                    .Select(states => states.Where((_, cell) => cell % Paths.ChunkSize == path).ToArray())]);
            }
        }

        return [.. chosen];
    }

    /// <summary>u dt = L Σ w dv.</summary>
    private Summary Summarise(Paths chunk)
    {
        var weights = new Weights(chunk);
        var push = Vector<double>.Build.DenseOfEnumerable(
            chunk.FirstPushes.Chunk(Paths.ChunkSize).Select(pushes => FixedOrder.Dot(weights.Values, pushes)));
        return new Summary(weights.LogMean, [.. sampler.Root * push / sampler.Diffusion.StepLength]);
    }

    private (double Value, double Error) EstimateControl(double[] shares, int entry)
    {
        double value = shares.Zip(chunks, (share, chunk) => share * chunk.Control[entry]).Sum();
        double squares = shares.Zip(chunks, (share, chunk) => Math.Pow(share * (chunk.Control[entry] - value), 2)).Sum();
        return (value, Math.Sqrt(squares * chunks.Count / (chunks.Count - 1)) + (1e-10 * (1 + Math.Abs(value))));
    }

    private sealed record Summary(double LogZ, double[] Control);
}
