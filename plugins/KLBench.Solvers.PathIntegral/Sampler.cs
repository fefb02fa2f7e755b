using KLBench.Inference;
using KLBench.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace KLBench.Solvers.PathIntegral;

/// <summary>Draws chunks of paths under guides, with their weights.</summary>
internal sealed class Sampler(Diffusion diffusion, SolverContext context, SeededRandom random)
{
    private const int Size = Paths.ChunkSize;

    public Diffusion Diffusion => diffusion;

    public SolverContext Context => context;

    public SeededRandom Random => random;

    /// <summary>L, with ν = L Lᵀ.</summary>
    public Matrix<double> Root { get; } = Matrix<double>.Build.Dense(diffusion.Controls, diffusion.Controls, diffusion.Noise)
        .Cholesky().Factor;

    /// <summary>A sampler for a task that runs on one thread beside others, with random numbers of its own.</summary>
    public Sampler Branch() => new(diffusion, context with { Threads = 1 }, NewRandom());

    /// <summary>Independent chunks, each of which holds the whole mixture.</summary>
    /// <param name="mixture">The guides.</param>
    /// <param name="chunks">How many.</param>
    /// <param name="isPaired">Whether paths come in pairs whose noise differs only by its sign in the first step.</param>
    /// <param name="read">Takes what is wanted from a chunk. Steps are kept only if paths are not paired.</param>
    public T[] Draw<T>(Mixture mixture, int chunks, bool isPaired, Func<Paths, T> read) => Repeat(chunks, own =>
    {
        // Systematic draws, so that each guide has its share of every chunk.
        var leaders = new int[Size];
        int period = isPaired ? Size / 2 : Size;
        (int guide, double left) = (0, (period * mixture.Shares[0]) - own.NextDouble());
        for (int path = 0; path < period; path++, left--)
        {
            while (left <= 0 && guide + 1 < mixture.Guides.Length)
            {
                left += period * mixture.Shares[++guide];
            }

            leaders[path] = leaders[Size - period + path] = guide;
        }

        return read(new Flight(this, mixture.Guides, mixture.Shares, leaders, isPaired, own).Run());
    });

    /// <summary>Paths under one guide of a mixture, weighted as if drawn from all of it.</summary>
    public Paths[] DrawPart(Mixture mixture, int guide, int chunks) => Repeat(chunks, own =>
        new Flight(this, mixture.Guides, mixture.Shares, [.. Enumerable.Repeat(guide, Size)], isPaired: false, own).Run());

    /// <summary>
    /// Paths under a guide of their own, weighted for the part of Z that a mixture misses. A path counts in full if its log
    /// weight under the mixture would be above <paramref name="logHeavy"/>, and ever less below that.
    /// </summary>
    public Paths[] DrawMissed(Guide guide, Mixture mixture, double logHeavy, int chunks) => Repeat(chunks, own =>
    {
        const double Steepness = 4;
        var flight = new Flight(this, [guide, .. mixture.Guides], [1], new int[Size], isPaired: false, own);
        Paths paths = flight.Run();
        double[] logWeights = flight.LogWeights([0, .. mixture.Shares]);
        for (int path = 0; path < Size; path++)
        {
            paths.LogWeights[path] += logWeights[path] < logHeavy ? Steepness * (logWeights[path] - logHeavy) : 0;
        }

        return paths;
    });

    /// <summary>One step of the diffusion, with pushes in units in which ν is the identity.</summary>
    public void Advance(int step, Batch states, Batch pushes, Batch scratch)
    {
        for (int row = 0; row < diffusion.Controls; row++)
        {
            scratch[row].Clear();
            for (int column = 0; column <= row; column++)
            {
                Lanes.AddScaled(pushes[column], Root[row, column], scratch[row]);
            }
        }

        diffusion.Advance(step, states, scratch);
    }

    private SeededRandom NewRandom() => new(random.Next(int.MaxValue), random.Next(int.MaxValue));

    private T[] Repeat<T>(int chunks, Func<SeededRandom, T> draw)
    {
        SeededRandom[] randoms = [.. Enumerable.Range(0, chunks).Select(_ => NewRandom())];
        return Threads.Map(context, chunks, chunk => draw(randoms[chunk]));
    }
}
