namespace KLBench.Inference;

/// <summary>How a table's doubles were made, so that they can be dropped and made again to the last bit.</summary>
internal interface IRecipe
{
    IReadOnlyList<DenseTable> Inputs { get; }

    int ProductsPerEntry { get; }

    /// <summary>The inputs must have their values.</summary>
    void Recompute(double[] values);
}
