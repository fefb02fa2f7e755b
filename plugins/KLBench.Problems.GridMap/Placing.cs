using KLBench.Numerics;
using static System.FormattableString;
using static KLBench.Problems.GridMap.GridMapProblem;

namespace KLBench.Problems.GridMap;

/// <summary>Works out the map, the starts and the goals from whichever parameters were given.</summary>
internal sealed class Placing
{
    private readonly Arguments arguments;

    /// <exception cref="InputException">They describe no robots on a map.</exception>
    public Placing(Arguments arguments, int seed)
    {
        this.arguments = arguments;
        Scenario? scenario = PathOf(arguments, ScenarioFile) is { } file ? new Scenario(file) : null;
        string? path = PathOf(arguments, MapSource) ?? scenario?.MapPath;
        foreach (Parameter own in path is null ? [] : (Parameter[])[Side, WallShare])
        {
            Refuse(arguments.GetText(own) != own.DefaultText, own, "is for a random map, and this one comes from a file");
        }

        Map = path is null
            ? Map.Random(arguments.Get(Side), arguments.Get(WallShare), new SeededRandom(seed, stream: 0))
            : MapFile.Read(path);
        if (scenario is null)
        {
            int count = CountRobots();
            Starts = Read(StartCells, "start") ?? Draw(count, new SeededRandom(seed, stream: 1));
            Goals = Read(GoalCells, "goal") ?? Draw(count, new SeededRandom(seed, stream: 2));
            return;
        }

        int agents = arguments.Get(Agents);
        Refuse(agents > scenario.Count, Agents, Invariant($"is more than the scenario's {scenario.Count} robots"));
        (int Start, int Goal)[] robots = scenario.Locate(agents, Map, path ?? "");
        Starts = Array.ConvertAll(robots, robot => robot.Start);
        Goals = Array.ConvertAll(robots, robot => robot.Goal);
        Refuse(Read(StartCells, "start")?.SequenceEqual(Starts) == false, StartCells, "differs from the scenario's");
        Refuse(Read(GoalCells, "goal")?.SequenceEqual(Goals) == false, GoalCells, "differs from the scenario's");
    }

    public Map Map { get; }

    public int[] Starts { get; }

    public int[] Goals { get; }

    private void Refuse(bool isWrong, Parameter parameter, string cause)
    {
        if (isWrong && arguments.Has(parameter))
        {
            throw new InputException($"{parameter.Name}={arguments.GetText(parameter)}: {parameter.Name} {cause}.");
        }
    }

    private int CountRobots()
    {
        (int? starts, int? goals) = (arguments.Get(StartCells).Items?.Count, arguments.Get(GoalCells).Items?.Count);
        int count = starts ?? goals ?? arguments.Get(Agents);
        Refuse(count == 0, starts is null ? GoalCells : StartCells, "needs at least one cell");
        Refuse(goals is not null && goals != count, GoalCells, Invariant($"needs a cell for each of the {count} starts"));
        Refuse(arguments.Get(Agents) != count, Agents, Invariant($"does not match the {count} cells that are listed"));
        return count;
    }

    /// <summary>The places given, or null if they are to be drawn.</summary>
    private int[]? Read(ListParameter list, string role) => arguments.Get(list).Items?.Select(cell =>
    {
        (int row, int column) = Math.DivRem(cell, Map.Width);
        string fault = row < Map.Height
            ? Invariant($"at row {row} and column {column}, is inside a wall")
            : Invariant($"is off the map, whose cells are 0 to {(Map.Width * Map.Height) - 1}");
        return Map.PlaceAt(row, column) is int place and >= 0
            ? place
            : throw new InputException(Invariant($"{list.Name}={arguments.GetText(list)}: the {role} in cell {cell}, {fault}."));
    }).ToArray();

    /// <summary>Distinct places in the largest free area.</summary>
    private int[] Draw(int count, SeededRandom random)
    {
        int[] area = Map.LargestArea();
        if (count > area.Length)
        {
            throw new InputException(Invariant($"The map's largest free area has {area.Length} cells, for {count} robots."));
        }

        for (int robot = 0; robot < count; robot++)
        {
            int other = robot + random.Next(area.Length - robot);
            (area[robot], area[other]) = (area[other], area[robot]);
        }

        return area[..count];
    }
}
