namespace KLBench.Problems.StagHunt;

/// <summary>The chain view: an agent per hunter, and a cost at the end only.</summary>
internal sealed class HuntChain(Hunt hunt) : Chain
{
    private readonly bool[] hasStag = Mark(hunt.Board.Stags, hunt.Board.Cells);
    private readonly bool[] hasHare = Mark(hunt.Board.Hares, hunt.Board.Cells);

    public override int Horizon => hunt.Horizon;

    public override IReadOnlyList<int> Start => hunt.Board.Hunters;

    public override IReadOnlyList<Agent> Agents { get; } =
        [.. Enumerable.Repeat(new Walker(hunt.Board.Side), hunt.Board.Hunters.Length)];

    public override bool IsStationary => true;

    public override double Cost(int time, ReadOnlySpan<int> state)
    {
        double cost = 0;
        for (int hunter = 0; time == Horizon && hunter < state.Length; hunter++)
        {
            int cell = state[hunter];
            cost += hasHare[cell] ? hunt.HareCost : 0;

            // A stag pays once, when its second hunter is counted.
            cost += hasStag[cell] && state[..hunter].Count(cell) == 1 ? hunt.StagCost : 0;
        }

        return cost;
    }

    /// <summary>A sum over the likely pairings where few hold nearly all the weight, and messages where many share it.</summary>
    public override ICostEstimate? CreateCostEstimate(CancellationToken cancellation)
    {
        if (!Prospects.Fit(hunt))
        {
            return null;
        }

        var prospects = new Prospects(hunt, Agents[0], cancellation);
        return (ICostEstimate?)Pairings.Find(prospects, cancellation) ?? new StagMessages(prospects);
    }

    private static bool[] Mark(int[] cells, int count)
    {
        var marks = new bool[count];
        Array.ForEach(cells, cell => marks[cell] = true);
        return marks;
    }
}
