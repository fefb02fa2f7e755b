namespace KLBench.Inference;

/// <summary>What one entry of a sparse table costs.</summary>
internal static class Costs
{
    /// <summary>In time, as a number of dense entries.</summary>
    public const double SparseWork = 12;

    /// <summary>In memory: a key and a wide weight.</summary>
    public const double SparseBytes = 24;
}
