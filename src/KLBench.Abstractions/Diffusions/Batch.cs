namespace KLBench;

/// <summary>Many vectors, stored a coordinate at a time so that loops over them vectorise.</summary>
public readonly ref struct Batch
{
    private readonly Span<double> values;

    /// <summary>A view of the values as <paramref name="count"/> vectors.</summary>
    public Batch(Span<double> values, int count)
    {
        this.values = values;
        Count = count;
    }

    /// <summary>The number of vectors.</summary>
    public int Count { get; }

    /// <summary>One coordinate of every vector.</summary>
    public Span<double> this[int coordinate] => values.Slice(coordinate * Count, Count);
}
