namespace KLBench.Problems.StagHunt;

/// <summary>A hunter's free walk: stay, or step to a neighbour inside the grid, uniformly. The action is the next cell.</summary>
internal sealed class Walker(int side) : Agent
{
    private static readonly (int Row, int Column)[] Steps = [(-1, 0), (0, -1), (0, 0), (0, 1), (1, 0)];

    public override IReadOnlyList<int> Sizes { get; } = [side * side];

    public override int ActionCount => side * side;

    public override double MoveCount => Steps.Length * StateCount;

    public override void ListMoves(int time, ReadOnlySpan<int> state, MoveList moves)
    {
        (int row, int column) = Math.DivRem(state[0], side);
        Span<int> cells = stackalloc int[Steps.Length];
        int count = 0;
        foreach ((int down, int right) in Steps)
        {
            if (IsInside(row + down) && IsInside(column + right))
            {
                cells[count++] = state[0] + (down * side) + right;
            }
        }

        foreach (int cell in cells[..count])
        {
            moves.Add(cell, 1.0 / count, cell);
        }
    }

    private bool IsInside(int line) => line >= 0 && line < side;
}
