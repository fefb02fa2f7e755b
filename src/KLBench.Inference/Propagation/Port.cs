namespace KLBench.Inference;

/// <summary>Where a cluster meets an inner region: the region's state in each of the cluster's entries.</summary>
public sealed record Port(int Cluster, int[] StateOf)
{
    /// <summary>Sums the cluster's beliefs down to the region's.</summary>
    public void Marginalize(ReadOnlySpan<double> beliefs, Span<double> marginal)
    {
        marginal.Clear();
        ReadOnlySpan<int> stateOf = StateOf;
        for (int entry = 0; entry < stateOf.Length; entry++)
        {
            marginal[stateOf[entry]] += beliefs[entry];
        }
    }
}
