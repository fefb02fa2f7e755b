using static System.FormattableString;

namespace KLBench.Problems.GridMap;

/// <summary>Draws the map with the robots' paths. A large one is shrunk, with several cells to a character.</summary>
internal static class MapText
{
    private const int Widest = 128;
    private const int Tallest = 64;

    public static string Draw(Map map, IReadOnlyList<double[]> states, int width)
    {
        int scale = (int)Math.Ceiling(Math.Max((double)map.Width / Math.Clamp(width, 1, Widest), (double)map.Height / Tallest));
        int Count(int length) => (length + scale - 1) / scale;
        char Ground(int row, int column) => map.PlaceAt(row * scale, column * scale) < 0 ? '@' : '.';
        char[][] rows = [.. Enumerable.Range(0, Count(map.Height))
            .Select(row => Enumerable.Range(0, Count(map.Width)).Select(column => Ground(row, column)).ToArray())];
        void Mark(double[] state, char first)
        {
            foreach ((int robot, double cell) in state.Index())
            {
                rows[(int)cell / map.Width / scale][(int)cell % map.Width / scale] = (char)(first + (robot % 26));
            }
        }

        foreach (double[] state in states)
        {
            Mark(state, 'a');
        }

        Mark(states[^1], 'A');
        string shrunk = scale > 1 ? Invariant($"\nEach character stands for {scale} by {scale} cells.") : "";
        return string.Join('\n', rows.Select(row => new string(row)))
            + Invariant($"\n{states.Count - 1} moves. @ wall, a robot 0's path, A its end, b robot 1's path, and so on{shrunk}");
    }
}
