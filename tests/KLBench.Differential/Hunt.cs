using static System.FormattableString;

namespace KLBench.Differential;

/// <summary>
/// A stag hunt with stags and hares near the hunters, and more hares all over, so that no two parts of z are alike.
/// </summary>
internal sealed class Hunt : Definition
{
    private readonly int side;
    private readonly int[] stags;
    private readonly HashSet<int> hares;
    private readonly double lambda;

    public Hunt(Random random, int agents, int side, int horizon, double lambda)
    {
        this.side = side;
        this.lambda = lambda;
        Horizon = horizon;
        Counts = [.. Enumerable.Repeat(side * side, agents)];
        int centre = random.Next(side * side);
        int Near(int coordinate) => Math.Clamp(coordinate + random.Next(-horizon, horizon + 1), 0, side - 1);
        int[] Cells(int count) => [.. Enumerable.Range(0, count).Select(_ => (Near(centre / side) * side) + Near(centre % side))];
        Start = Cells(agents);
        stags = [.. Cells(random.Next(3)).Distinct()];
        IEnumerable<int> scattered = Enumerable.Range(0, random.Next(side * side / 8)).Select(_ => random.Next(side * side));
        hares = [.. Cells(random.Next(1, 7)).Concat(scattered)];
    }

    public override int[] Counts { get; }

    public override int[] Start { get; }

    public override int Horizon { get; }

    public override string[] Words(string folder)
    {
        static string List(IEnumerable<int> cells) => cells.Any() ? string.Join(',', cells) : "none";
        string board = Invariant($"side={side} hunters={List(Start)} stags={List(stags)} hares={List(hares)}");
        return Invariant($"stag-hunt {board} T={Horizon} lambda={lambda}").Split(' ');
    }

    public override void AddMoves(int time, int agent, int state, List<(int To, double LogQ)> moves)
    {
        (int row, int column) = Math.DivRem(state, side);
        int walls = (row == 0 ? 1 : 0) + (row == side - 1 ? 1 : 0) + (column == 0 ? 1 : 0) + (column == side - 1 ? 1 : 0);
        double logQ = -Math.Log(5 - walls);
        foreach ((int down, int right) in (ReadOnlySpan<(int, int)>)[(0, 0), (1, 0), (-1, 0), (0, 1), (0, -1)])
        {
            if (row + down >= 0 && row + down < side && column + right >= 0 && column + right < side)
            {
                moves.Add((state + (down * side) + right, logQ));
            }
        }
    }

    public override double Cost(int time, int[] states) => time < Horizon ? 0 : EndCost(states);

    private double EndCost(int[] cells)
    {
        int onHares = cells.Count(hares.Contains);
        int stagsCaught = stags.Count(stag => cells.AsSpan().Count(stag) >= 2);
        return ((-2 * onHares) + (-10 * stagsCaught)) / lambda;
    }
}
