namespace KLBench.Inference;

/// <summary>The arithmetic of a dense join, on tiles of equal length.</summary>
internal interface ITileMath<T>
{
    /// <summary>A run of a table's weights. Doubles are read in place, and need no buffer.</summary>
    static abstract ReadOnlySpan<T> Read(DenseTable table, int start, int length, T[] buffer);

    /// <summary>result = left · right.</summary>
    static abstract void Multiply(ReadOnlySpan<T> left, ReadOnlySpan<T> right, Span<T> result);

    /// <summary>result ← result ⊕ left · right.</summary>
    static abstract void AddProducts<TSemiring>(ReadOnlySpan<T> left, ReadOnlySpan<T> right, Span<T> result)
        where TSemiring : struct, ISemiring;

    /// <summary>ratios = factor · marginal / weights, and zero where the weight is zero.</summary>
    static abstract void Divide(ReadOnlySpan<double> marginal, ReadOnlySpan<T> weights, T factor, Span<T> ratios);

    /// <summary>Adds left · right · ratios to both sums.</summary>
    static abstract void Share(
        ReadOnlySpan<T> left, ReadOnlySpan<T> right, ReadOnlySpan<T> ratios, Span<double> leftSums, Span<double> rightSums);
}
