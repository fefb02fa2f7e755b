using static System.FormattableString;

namespace KLBench.Problems.GridMap;

/// <summary>The map, shaded by the first robot's cost to go, with the paths.</summary>
internal static class MapPicture
{
    // A larger map is shrunk, and only this many of a long plan's points are drawn, so that the picture can be stored.
    private const double MostCells = 70_000;
    private const double MostPoints = 12_000;
    private const int MostNamed = 5;

    // The share of a cell over which paths are set apart, so that none hides another.
    private const double Lanes = 0.6;

    /// <param name="robots">The robots.</param>
    /// <param name="costs">By place. One that is not finite is shaded as the largest.</param>
    /// <param name="plan">The robots' cells at each time.</param>
    public static Picture Of(Robots robots, double[] costs, IReadOnlyList<double[]> plan)
    {
        Map map = robots.Map;
        int scale = (int)Math.Ceiling(Math.Sqrt((double)map.Width * map.Height / MostCells));
        double Shrunk(int coordinate) => ((coordinate + 0.5) / scale) - 0.5;
        PictureLayer Layer(string name, int[] cells, Mark mark, double shift = 0) => new(
            name,
            [.. cells.Select(cell => Shrunk(cell % map.Width) + shift)],
            [.. cells.Select(cell => Shrunk(cell / map.Width) + shift)],
            mark);

        int stride = (int)Math.Max(1, Math.Ceiling(plan.Count * (double)robots.Count / MostPoints));
        double[][] states = [.. plan.Where((_, time) => time % stride == 0 || time == plan.Count - 1)];
        PictureLayer Path(int robot) => Layer(
            robots.Count is > 1 and <= MostNamed ? Invariant($"robot {robot}") : "path",
            [.. states.Select(state => (int)state[robot])],
            robots.Count <= MostNamed ? Mark.Line : Mark.Thread,
            shift: Lanes * (((robot + 0.5) / robots.Count) - 0.5));

        string unit = scale > 1 ? Invariant($" / {scale}") : "";
        return new Picture("map", plan.Count > 0 ? "The robots' paths" : "The map", $"column{unit}", $"row{unit}")
        {
            Shades = Shades(map, costs, scale),
            ShadeLabel = robots.Count > 1 ? "robot 0's cost to go" : "cost to go",
            Layers =
            [
                .. Enumerable.Range(0, plan.Count > 0 ? robots.Count : 0).Select(Path),
                Layer("start", Array.ConvertAll(robots.Starts, place => map.Cells[place]), Mark.Circle),
                Layer("goal", Array.ConvertAll(robots.Goals, place => map.Cells[place]), Mark.Star),
            ],
        };
    }

    private static double[][] Shades(Map map, double[] costs, int scale)
    {
        double largest = costs.Where(double.IsFinite).DefaultIfEmpty().Max();
        double Shade(int row, int column) => map.PlaceAt(row, column) is int place and >= 0
            ? double.IsFinite(costs[place]) ? costs[place] : largest
            : double.NaN;
        IEnumerable<int> Every(int length) => Enumerable.Range(0, (length + scale - 1) / scale).Select(index => index * scale);
        return [.. Every(map.Height).Select(row => Every(map.Width).Select(column => Shade(row, column)).ToArray())];
    }
}
