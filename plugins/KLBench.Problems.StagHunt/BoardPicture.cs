namespace KLBench.Problems.StagHunt;

/// <summary>The board as in the paper's Figures 7 and 10, shaded by where the hunters are expected to end.</summary>
internal static class BoardPicture
{
    public static Picture Of(Board board, Outcome outcome)
    {
        PictureLayer Layer(string name, IEnumerable<int> cells, Mark mark) =>
            new(
                name,
                [.. cells.Select(cell => (double)(cell % board.Side))],
                [.. cells.Select(cell => (double)(cell / board.Side))],
                mark);

        double[][] ends = outcome.Marginals is [.., double[][] last] ? last : [];
        int[][] paths = [.. board.Hunters.Select((_, hunter) => outcome.Plan.Select(state => (int)state[hunter]).ToArray())
            .Where(path => path.Length > 0)];
        return new Picture("board", paths.Length > 0 ? "The hunters' paths" : "The board", "column", "row")
        {
            Shades = [.. Enumerable.Range(0, board.Cells).Select(cell => ends.Sum(end => end[cell])).Chunk(board.Side)],
            ShadeLabel = "hunters expected at the end",
            Layers =
            [
                Layer("stag", board.Stags, Mark.LargeDiamond),
                Layer("hare", board.Hares, Mark.Diamond),
                .. paths.Select(path => Layer("path", path, Mark.Line)),
                Layer("start", board.Hunters, Mark.Circle),
                Layer("end", paths.Select(path => path[^1]), Mark.Star),
            ],
        };
    }
}
