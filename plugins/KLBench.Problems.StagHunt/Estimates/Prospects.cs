using KLBench.Numerics;

namespace KLBench.Problems.StagHunt;

/// <summary>
/// What a lone hunter can expect. Hunters affect each other only through the stags, so Z is a sum over their choices: each ends
/// on one of the stags within its reach, or elsewhere.
/// </summary>
internal sealed class Prospects
{
    private const double MostEntries = 2e7;

    // By the steps left, then by cell: the weight of ending on each stag, and last that of ending elsewhere. Hares count.
    private readonly Wide[][] weights;
    private readonly int columns;

    public Prospects(Hunt hunt, Agent walker, CancellationToken cancellation)
    {
        Hunt = hunt;
        Board board = hunt.Board;
        columns = board.Stags.Length + 1;
        weights = [.. Enumerable.Range(0, hunt.Horizon + 1).Select(_ => new Wide[board.Cells * columns])];
        for (int cell = 0; cell < board.Cells; cell++)
        {
            int stag = Array.IndexOf(board.Stags, cell);
            double cost = board.Hares.Contains(cell) ? hunt.HareCost : 0;
            weights[0][(cell * columns) + (stag < 0 ? Elsewhere : stag)] = Wide.Exp(-cost);
        }

        var moves = new MoveList();
        for (int left = 1; left <= hunt.Horizon; left++)
        {
            cancellation.ThrowIfCancellationRequested();
            for (int cell = 0; cell < board.Cells; cell++)
            {
                moves.Load(walker, 0, [cell]);
                AddUp(moves, weights[left - 1], weights[left].AsSpan(cell * columns, columns));
            }
        }

        Choices = [.. board.Hunters.Select(cell =>
            Enumerable.Range(0, columns).Where(choice => !Of(hunt.Horizon, cell)[choice].IsZero).ToArray())];
    }

    public Hunt Hunt { get; }

    /// <summary>The choice of no stag. The others are numbered as the stags are.</summary>
    public int Elsewhere => columns - 1;

    /// <summary>For each hunter, those that are open to it at the start.</summary>
    public int[][] Choices { get; }

    public static bool Fit(Hunt hunt) => (hunt.Horizon + 1.0) * hunt.Board.Cells * (hunt.Board.Stags.Length + 1) <= MostEntries;

    /// <summary>The weight of each choice.</summary>
    public ReadOnlySpan<Wide> Of(int stepsLeft, int cell) => weights[stepsLeft].AsSpan(cell * columns, columns);

    /// <summary>For a hunter in a joint state in which those before one have moved.</summary>
    public ReadOnlySpan<Wide> Of(int hunter, int time, int next, ReadOnlySpan<int> state) =>
        Of(Hunt.Horizon - time - (hunter < next ? 1 : 0), state[hunter]);

    private void AddUp(MoveList moves, Wide[] later, Span<Wide> sums)
    {
        for (int move = 0; move < moves.Count; move++)
        {
            var probability = Wide.From(moves.Probability(move));
            for (int choice = 0; choice < columns; choice++)
            {
                sums[choice] += probability * later[(moves.Target(move)[0] * columns) + choice];
            }
        }
    }
}
