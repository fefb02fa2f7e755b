namespace KLBench.Problems.StagHunt;

/// <summary>Where everything is at the start. A cell is row · side + column.</summary>
internal sealed record Board(int Side, int[] Hunters, int[] Stags, int[] Hares)
{
    public int Cells => Side * Side;
}

/// <summary>One instance, fully drawn. Its two costs are already divided by λ.</summary>
internal sealed record Hunt(Board Board, int Horizon, double StagCost, double HareCost);
