namespace KLBench.Problems.StagHunt;

/// <summary>Draws the board with the hunters' paths.</summary>
internal static class BoardText
{
    public static string Draw(Board board, IReadOnlyList<double[]> states)
    {
        string[] marks = [.. Enumerable.Repeat("", board.Cells)];
        Array.ForEach(board.Stags, cell => marks[cell] += "#");
        Array.ForEach(board.Hares, cell => marks[cell] += "+");
        for (int hunter = 0; hunter < board.Hunters.Length; hunter++)
        {
            char letter = (char)('a' + (hunter % 26));
            int end = (int)states[^1][hunter];
            foreach (int cell in states.Select(state => (int)state[hunter]).Distinct())
            {
                marks[cell] += cell == end ? char.ToUpperInvariant(letter) : letter;
            }
        }

        int width = 1 + marks.Max(mark => mark.Length);
        IEnumerable<string> cells = marks.Select(mark => (mark.Length == 0 ? "." : mark).PadRight(width));
        IEnumerable<string> rows = cells.Chunk(board.Side).Select(row => string.Concat(row).TrimEnd());
        return string.Join('\n', rows.Append("# stag, + hare, a hunter 0's path, A its end, b hunter 1's path, and so on"));
    }
}
