namespace KLBench.Solvers.PathIntegral;

/// <summary>Paths that fan out from the start: free ones, the best if there were no walls, and some that go far apart.</summary>
internal sealed class Fan
{
    private const int FreeChunks = 8;
    private const int OpenChunks = 16;

    private readonly int firstStep;
    private readonly Paths[] chunks;
    private readonly double[][] spreads;

    public Fan(Sampler sampler, Guide open, IEnumerable<Guide> guides)
    {
        firstStep = sampler.Diffusion.FirstStep;
        var free = new Guide(sampler.Diffusion);
        Guide[] all = [.. Enumerable.Repeat(free, FreeChunks), .. Enumerable.Repeat(open, OpenChunks), .. guides];
        chunks = [.. all.Select(guide => sampler.DrawMissed(guide, Mixture.Empty, 0, chunks: 1)[0])];
        spreads = [.. chunks[0].States.Select(states => states.Chunk(Paths.ChunkSize).Select(Deviation).ToArray())];
    }

    /// <summary>The number of chunks. The first is free.</summary>
    public int Count => chunks.Length;

    public double[] StatesAt(int step, int chunk) => chunks[chunk].States[step - firstStep];

    /// <summary>Where the paths would go if there were no walls, and so where the least opening matters.</summary>
    public double[] OpenStatesAt(int step, int chunk) => StatesAt(step, FreeChunks + (chunk % OpenChunks));

    /// <summary>The free paths' standard deviation.</summary>
    public double Spread(int step, int coordinate) => spreads[step - firstStep][coordinate];

    private static double Deviation(double[] values)
    {
        double mean = values.Average();
        return Math.Sqrt(values.Average(value => (value - mean) * (value - mean)));
    }
}
