namespace KLBench.Inference;

/// <summary>Multiplies two tables, and sums out the first variables of their joint scope.</summary>
/// <param name="Left">A table's number.</param>
/// <param name="Right">Another's, or −1 if the first is only summed.</param>
/// <param name="Scope">The variables of both, ascending, as the scope of each is.</param>
/// <param name="SummedCount">How many are summed out.</param>
public sealed record Join(int Left, int Right, int[] Scope, int SummedCount)
{
    public ReadOnlySpan<int> Summed => Scope.AsSpan(0, SummedCount);

    public int[] Kept { get; } = SummedCount == 0 ? Scope : Scope[SummedCount..];
}
