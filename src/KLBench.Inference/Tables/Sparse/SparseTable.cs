using KLBench.Numerics;

namespace KLBench.Inference;

/// <summary>The non-zero weights, in no order, each with a key that packs its states.</summary>
internal sealed class SparseTable<TKey>(int[] scope, int length, Workspace workspace) : Table(scope, length)
{
    private TKey[] keys = workspace.Take<TKey>(length);
    private Wide[] weights = workspace.Take<Wide>(length);

    public override int NonZeros => Length;

    public TKey[] Keys => keys;

    public Wide[] Weights => weights;

    public override Wide WeightOf(int entry) => weights[entry];

    public override Table Power(double exponent, Workspace workspace)
    {
        var result = new SparseTable<TKey>(Scope, Length, workspace);
        keys.CopyTo(result.keys, 0);
        WritePowers(exponent, result.weights);
        return result;
    }

    public override void Release(Workspace workspace)
    {
        base.Release(workspace);
        workspace.Give(ref keys);
        workspace.Give(ref weights);
    }
}
