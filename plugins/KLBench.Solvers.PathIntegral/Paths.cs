namespace KLBench.Solvers.PathIntegral;

/// <summary>One chunk of sampled paths. Pushes and noises are in units in which ν is the identity.</summary>
internal sealed class Paths
{
    /// <summary>Each chunk has its own random stream, so the answer does not depend on which thread draws it.</summary>
    public const int ChunkSize = 256;

    public double[] LogWeights { get; } = new double[ChunkSize];

    /// <summary>For each step that was kept, the batch of states at its beginning.</summary>
    public List<double[]> States { get; } = [];

    /// <summary>For each step that was kept, the batch of dξ.</summary>
    public List<double[]> Noises { get; } = [];

    /// <summary>The batch of u dt + dξ in the first step.</summary>
    public double[] FirstPushes { get; set; } = [];
}
