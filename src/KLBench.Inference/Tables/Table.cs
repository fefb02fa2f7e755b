using KLBench.Numerics;

namespace KLBench.Inference;

/// <summary>Weights over a scope, and what the way down has found out about its entries.</summary>
public abstract class Table(int[] scope, int length)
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

    /// <summary>A table of the same entries, with each weight raised to a positive power.</summary>
    public abstract Table Power(double exponent, Workspace workspace);

    public double[] StartMarginal(Workspace workspace) => marginal = workspace.Take<double>(Length);

    public virtual void Release(Workspace workspace) => workspace.Give(ref marginal);

    protected void WritePowers(double exponent, Span<Wide> powers)
    {
        for (int entry = 0; entry < Length; entry++)
        {
            powers[entry] = Wide.Exp(exponent * WeightOf(entry).Log());
        }
    }
}

/// <summary>Made a table from others, and passes what is known of it back to them.</summary>
public interface IStep
{
    Table Result { get; }

    /// <summary>Sets the inputs' <see cref="Table.Marginal"/> from the result's.</summary>
    void Distribute();

    /// <summary>Sets the inputs' <see cref="Table.Drawn"/> from the result's.</summary>
    void Draw(Selector selector);
}
