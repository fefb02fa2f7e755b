using System.Globalization;
using System.Text.RegularExpressions;
using KLBench.Formats;
using static System.FormattableString;

namespace KLBench.Problems.GridMap;

/// <summary>
/// A MovingAI scenario. Each line is a robot: a bucket, the map's name, width and height, the start's column and row, the goal's,
/// and a distance, which is not read.
/// </summary>
internal sealed partial class Scenario
{
    private readonly List<(Place Place, string MapName, int[] Numbers)> robots = [];

    /// <exception cref="InputException">It is no scenario.</exception>
    public Scenario(string path)
    {
        foreach ((Place place, string text) in TextLines.Read(path)
            .SkipWhile(line => line.Text.StartsWith("version", StringComparison.OrdinalIgnoreCase)))
        {
            Match line = Line().Match(text);
            if (!line.Success)
            {
                throw place.Error("a robot's line needs a bucket, the map's name, width and height, "
                    + "and the column and row of its start and of its goal.");
            }

            int[] numbers = [.. line.Groups["number"].Captures.Select(own => int.Parse(own.Value, CultureInfo.InvariantCulture))];
            robots.Add((place, line.Groups["map"].Value.Split('/', '\\')[^1], numbers));
        }

        MapPath = robots.Count > 0
            ? Path.Combine(Path.GetDirectoryName(path) ?? "", robots[0].MapName)
            : throw new InputException($"{path}: the scenario has no robots.");
    }

    public int Count => robots.Count;

    /// <summary>The map that it names, if that lies beside it.</summary>
    public string MapPath { get; }

    /// <summary>The places of the first robots' starts and goals.</summary>
    /// <exception cref="InputException">It is for another map.</exception>
    public (int Start, int Goal)[] Locate(int count, Map map, string mapPath) =>
    [
        .. robots.Take(count).Select(robot =>
        {
            string name = Path.GetFileName(mapPath);
            bool isNamed = Stem(robot.MapName).Equals(Stem(name), StringComparison.OrdinalIgnoreCase);
            if (!isNamed || (robot.Numbers[0], robot.Numbers[1]) != (map.Width, map.Height))
            {
                throw robot.Place.Error($"this scenario is for the map {robot.MapName}, "
                    + Invariant($"of {robot.Numbers[0]} by {robot.Numbers[1]} cells, ")
                    + Invariant($"and the map given is {name}, of {map.Width} by {map.Height}."));
            }

            int Find(string role, int column, int row) => map.PlaceAt(row, column) is int place and >= 0
                ? place
                : throw robot.Place.Error(Invariant($"the {role}, at column {column} and row {row}, is ")
                    + (column < map.Width && row < map.Height ? "inside a wall." : "off the map."));
            return (Find("start", robot.Numbers[2], robot.Numbers[3]), Find("goal", robot.Numbers[4], robot.Numbers[5]));
        }),
    ];

    private static string Stem(string name) => name.Split(".map")[0];

    [GeneratedRegex(@"^\S+\s+(?<map>.+?)(\s+(?<number>[0-9]{1,9})){6}(\s+\S+)?$")]
    private static partial Regex Line();
}
