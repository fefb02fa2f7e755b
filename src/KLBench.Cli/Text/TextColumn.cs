namespace KLBench.Cli;

/// <summary>A column of a <see cref="TextTable"/>.</summary>
/// <param name="Header">It is set on up to three lines.</param>
/// <param name="Values">One for each row.</param>
internal sealed record TextColumn(string Header, IReadOnlyList<string> Values)
{
    /// <summary>Figures align right and are never shortened. Names align left, and may be.</summary>
    public bool IsFigure { get; init; }

    /// <summary>Where room is short, the column with the highest rank is dropped first. One of rank 0 always stays.</summary>
    public int Rank { get; init; }

    public static TextColumn Figure(string header, IEnumerable<string> values, int rank = 0) =>
        new(header, [.. values]) { IsFigure = true, Rank = rank };
}
