namespace KLBench.Solvers.PathIntegral;

/// <summary>One chunk of sampled paths. Pushes and noises are in units in which ν is the identity.</summary>
internal sealed class Paths
{
    /// <summary>Each chunk has its own random stream, so the answer does not depend on which thread draws it.</summary>
    public const int ChunkSize = 128;

    /// <summary>The log weight that each path would have if none of its states were forbidden.</summary>
    public double[] LogWeights { get; set; } = [];

    /// <summary>If they were kept: the log weights so far, at each step that may have an <see cref="Outlook"/>.</summary>
    public Dictionary<int, double[]> LogWeightsAt { get; } = [];

    /// <summary>∫R, over each path's allowed states.</summary>
    public double[] RunningCosts { get; set; } = [];

    /// <summary>The number of forbidden states on each path.</summary>
    public double[] Hits { get; } = new double[ChunkSize];

    /// <summary>For each step, if they were kept: the batch of states at its beginning.</summary>
    public List<double[]> States { get; } = [];

    /// <summary>For each step, if they were kept: the batch of dξ.</summary>
    public List<double[]> Noises { get; } = [];

    /// <summary>The batch of u dt + dξ in the first step.</summary>
    public double[] FirstPushes { get; set; } = [];
}
