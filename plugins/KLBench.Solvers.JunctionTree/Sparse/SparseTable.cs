using KLBench.Numerics;

namespace KLBench.Solvers.JunctionTree;

/// <summary>The non-zero weights, in no order, each with a key that packs its states.</summary>
internal sealed class SparseTable<TKey>(int[] scope, int length, Workspace workspace) : Table(scope, length)
{
    private TKey[] keys = workspace.Take<TKey>(length);
    private Wide[] weights = workspace.Take<Wide>(length);

    public override int NonZeros => Length;

    public TKey[] Keys => keys;

    public Wide[] Weights => weights;

    public override Wide WeightOf(int entry) => weights[entry];

    public override void Release(Workspace workspace)
    {
        base.Release(workspace);
        workspace.Give(ref keys);
        workspace.Give(ref weights);
    }
}
