using System.Numerics.Tensors;
using System.Runtime.Intrinsics;
using KLBench.Inference;
using KLBench.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace KLBench.Solvers.PathIntegral;

/// <summary>Draws chunks of paths under guides, with their weights.</summary>
internal sealed class Sampler(Diffusion diffusion, SolverContext context)
{
    private const int Size = Paths.ChunkSize;

    private int nextStream = 1000;

    public Diffusion Diffusion => diffusion;

    public SolverContext Context => context;

    /// <summary>L, with ν = L Lᵀ.</summary>
    public Matrix<double> Root { get; } = Matrix<double>.Build.Dense(diffusion.Controls, diffusion.Controls, diffusion.Noise)
        .Cholesky().Factor;

    public Guide NewGuide() => new(diffusion.Steps, diffusion.Controls, diffusion.Start.Count);

    public SeededRandom NewRandom() => new(context.Seed, nextStream++);

    /// <summary>A sampler for a side task, with random streams of its own.</summary>
    public Sampler Branch(int number, Diffusion problem) => new(problem, context) { nextStream = number << 24 };

    /// <summary>A chunk for each job, drawn under one guide of a mixture and weighted as if drawn from all of it.</summary>
    /// <param name="jobs">The mixture and the guide.</param>
    /// <param name="keepsAll">Whether to keep every step, and not only the first.</param>
    public Paths[] Draw(IReadOnlyList<(Mixture Mixture, int Guide)> jobs, bool keepsAll)
    {
        SeededRandom[] randoms = [.. jobs.Select(_ => NewRandom())];
        var chunks = new Paths[jobs.Count];
        Threads.For(context, jobs.Count, job => chunks[job] = Draw(jobs[job].Mixture, jobs[job].Guide, randoms[job], keepsAll));
        return chunks;
    }

    /// <summary>
    /// Box and Muller's transform. A vector's sine rounds according to what its other lanes hold, so the lanes are grouped
    /// by index here, where the library's loops would group them by address.
    /// </summary>
    public static void FillNormal(Span<double> values, double deviation, SeededRandom random)
    {
        int lanes = Vector256<double>.Count;
        Span<double> pair = stackalloc double[2 * lanes];
        for (int start = 0; start < values.Length; start += pair.Length)
        {
            foreach (ref double uniform in pair)
            {
                uniform = 1 - random.NextDouble();
            }

            var radii = Vector256.Sqrt(-2 * deviation * deviation * Vector256.Log(Vector256.Create<double>(pair)));
            (Vector256<double> sines, Vector256<double> cosines) =
                Vector256.SinCos(2 * Math.PI * Vector256.Create<double>(pair[lanes..]));
            (radii * sines).CopyTo(pair);
            (radii * cosines).CopyTo(pair[lanes..]);
            pair[..Math.Min(pair.Length, values.Length - start)].CopyTo(values[start..]);
        }
    }

    private static void Weigh(Mixture mixture, double[] costs, Batch logRatios, Span<double> logWeights)
    {
        for (int path = 0; path < Size; path++)
        {
            double largest = double.NegativeInfinity;
            for (int guide = 0; guide < mixture.Guides.Length; guide++)
            {
                largest = Math.Max(largest, logRatios[guide][path]);
            }

            double sum = 0;
            for (int guide = 0; guide < mixture.Guides.Length; guide++)
            {
                sum += mixture.Shares[guide] * Math.Exp(logRatios[guide][path] - largest);
            }

            // A path that ran off to infinity has no weight.
            double logWeight = -costs[path] - largest - Math.Log(sum);
            logWeights[path] = double.IsFinite(logWeight) ? logWeight : double.NegativeInfinity;
        }
    }

    private Paths Draw(Mixture mixture, int leader, SeededRandom random, bool keepsAll)
    {
        var paths = new Paths();
        double[] states = [.. diffusion.Start.SelectMany(value => Enumerable.Repeat(value, Size))];
        var noises = new double[diffusion.Controls * Size];
        var pushes = new double[noises.Length];
        var scaled = new double[noises.Length];
        var costs = new double[Size];
        var logRatios = new Batch(new double[mixture.Guides.Length * Size], Size);
        for (int step = diffusion.FirstStep; step < diffusion.Steps; step++)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            diffusion.AddCost(step, new Batch(states, Size), costs);
            for (int control = 0; control < diffusion.Controls; control++)
            {
                Span<double> noise = noises.AsSpan(control * Size, Size);
                FillNormal(noise, Math.Sqrt(diffusion.StepLength), random);
                Push(
                    mixture,
                    leader,
                    (step, control),
                    new Batch(states, Size),
                    noise,
                    pushes.AsSpan(control * Size, Size),
                    logRatios);
            }

            if (keepsAll || step == diffusion.FirstStep)
            {
                paths.States.Add([.. states]);
                paths.Noises.Add([.. noises]);
                if (step == diffusion.FirstStep)
                {
                    paths.FirstPushes = [.. pushes];
                }
            }

            Colour(new Batch(pushes, Size), new Batch(scaled, Size));
            diffusion.Advance(step, new Batch(states, Size), new Batch(scaled, Size));
        }

        diffusion.AddCost(diffusion.Steps, new Batch(states, Size), costs);
        paths.States.AddRange(keepsAll ? [states] : []);
        Weigh(mixture, costs, logRatios, paths.LogWeights);
        return paths;
    }

    /// <summary>dv = u dt + dξ under the leading guide. Every guide's log ratio grows by u (dv − u dt / 2).</summary>
    private void Push(
        Mixture mixture,
        int leader,
        (int Step, int Control) at,
        Batch states,
        ReadOnlySpan<double> noise,
        Span<double> push,
        Batch logRatios)
    {
        Span<double> control = stackalloc double[Size];
        Span<double> rest = stackalloc double[Size];
        mixture.Guides[leader].Evaluate(at.Step, at.Control, states, control);
        TensorPrimitives.MultiplyAddEstimate<double>(control, diffusion.StepLength, noise, push);
        for (int guide = 0; guide < mixture.Guides.Length; guide++)
        {
            mixture.Guides[guide].Evaluate(at.Step, at.Control, states, control);
            TensorPrimitives.MultiplyAddEstimate<double>(control, -diffusion.StepLength / 2, push, rest);
            TensorPrimitives.MultiplyAddEstimate<double>(control, rest, logRatios[guide], logRatios[guide]);
        }
    }

    private void Colour(Batch white, Batch result)
    {
        for (int row = 0; row < diffusion.Controls; row++)
        {
            result[row].Clear();
            for (int column = 0; column <= row; column++)
            {
                TensorPrimitives.MultiplyAddEstimate<double>(white[column], Root[row, column], result[row], result[row]);
            }
        }
    }
}
