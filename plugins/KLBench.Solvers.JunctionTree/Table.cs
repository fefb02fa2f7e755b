using KLBench.Numerics;

namespace KLBench.Solvers.JunctionTree;

/// <summary>Weights over a scope, and what the way down has found out about its entries.</summary>
internal abstract class Table(int[] scope, int length)
{
    private double[] marginal = [];

    public int[] Scope { get; } = scope;

    /// <summary>The number of entries.</summary>
    public int Length { get; } = length;

    public abstract int NonZeros { get; }

    /// <summary>The probability of each entry under the whole model.</summary>
    public double[] Marginal => marginal;

    /// <summary>The entry that each draw takes.</summary>
    public int[] Drawn { get; set; } = [];

    public abstract Wide WeightOf(int entry);

    public double[] StartMarginal(Workspace workspace) => marginal = workspace.Take<double>(Length);

    public virtual void Release(Workspace workspace) => workspace.Give(ref marginal);
}

/// <summary>Made a table from others, and passes what is known of it back to them.</summary>
internal interface IStep
{
    Table Result { get; }

    /// <summary>Sets the inputs' <see cref="Table.Marginal"/> from the result's.</summary>
    void Distribute();

    /// <summary>Sets the inputs' <see cref="Table.Drawn"/> from the result's.</summary>
    void Draw(Selector selector);
}
