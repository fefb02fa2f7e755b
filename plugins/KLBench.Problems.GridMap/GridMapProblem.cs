using static System.FormattableString;

namespace KLBench.Problems.GridMap;

/// <summary>
/// Robots that walk to their goals on a map with walls. Left alone, each stays or steps to a free neighbour, all equally likely.
/// <code>
/// R = (step-cost · robots off their goals + collision-cost · pairs in one cell) / λ
/// </code>
/// </summary>
public sealed class GridMapProblem : IProblem
{
    private const string Random = "random";

    // Beyond this a log weight has too few digits left for probabilities to be right to 1e-9.
    private const double LargestLogWeight = 1e6;

    internal static readonly FileParameter MapSource = new("map", "A map in the MovingAI format: . is free, and @ a wall")
    {
        Ending = ".map",
        DefaultRule = Random,
    };

    internal static readonly FileParameter ScenarioFile = new("scenario", "The starts and goals, as a MovingAI scenario")
    {
        Ending = ".scen",
        DefaultRule = "none",
    };

    internal static readonly IntegerParameter Side = new("side", "The side of a random map")
    {
        Default = 16,
        Minimum = 1,
        Maximum = 5000,
    };

    internal static readonly RealParameter WallShare = new("wall-share", "The chance that a random map's cell is a wall")
    {
        Default = 0.2,
        Minimum = 0,
        Maximum = 0.9,
    };

    internal static readonly IntegerParameter Agents = new("agents", "The number of robots")
    {
        Alias = "M",
        Default = 1,
        Minimum = 1,
        Maximum = 10_000,
    };

    internal static readonly ListParameter StartCells = CellList("starts", "The robots' cells at the start");
    internal static readonly ListParameter GoalCells = CellList("goals", "Their goals");

    private static readonly IntegerParameter Horizon = new("horizon", "The number of moves, or a horizon that is not fixed")
    {
        Alias = "T",
        DefaultRule = "first-exit for one robot, and 1.5 times the longest way for more",
        Minimum = 1,
        Maximum = 1_000_000,
        MayBeOpen = true,
    };

    private static readonly RealParameter Discount = new("discount", "With horizon=discounted: what each later step counts for")
    {
        Default = 0.99,
        Minimum = 0,
        Maximum = 1,
        ExcludesMinimum = true,
        ExcludesMaximum = true,
    };

    private static readonly RealParameter Lambda = new("lambda", "Divides every cost")
    {
        Alias = "λ",
        Default = 1,
        Minimum = 0,
        ExcludesMinimum = true,
    };

    private static readonly RealParameter StepCost = new("step-cost", "The cost of each robot that is not on its goal")
    {
        Default = 1,
        Minimum = 0,
    };

    private static readonly RealParameter CollisionCost = new("collision-cost", "The cost of each pair of robots in one cell")
    {
        Default = double.PositiveInfinity,
        Minimum = 0,
        MayBeInfinite = true,
    };

    /// <inheritdoc/>
    public string Name => "grid-map";

    /// <inheritdoc/>
    public string Summary => "Robots walk to their goals on a map, and keep apart";

    /// <inheritdoc/>
    public IReadOnlyList<Parameter> Parameters =>
    [
        MapSource, ScenarioFile, Side, WallShare, Agents, StartCells, GoalCells,
        Horizon, Discount, Lambda, StepCost, CollisionCost,
    ];

    /// <inheritdoc/>
    public Views Views => Views.FactorGraph | Views.Chain | Views.OpenChain;

    /// <inheritdoc/>
    public IReadOnlyList<string> Examples =>
        ["side=4", "side=3 M=2 T=5 wall-share=0", "side=3 M=3 T=4 collision-cost=1 wall-share=0"];

    /// <inheritdoc/>
    public IEnumerable<string> FindInputs(Arguments arguments, string folder)
    {
        string? Locate(FileParameter file) => PathOf(arguments, file) is { } path ? Path.Combine(folder, path) : null;
        string? scenario = Locate(ScenarioFile);
        string? map = Locate(MapSource) ?? (scenario is null ? null : new Scenario(scenario).MapPath);
        return new[] { map, scenario }.OfType<string>();
    }

    /// <inheritdoc/>
    public Instance Create(Arguments arguments, int seed)
    {
        var placing = new Placing(arguments, seed);
        Map map = placing.Map;
        var robots = new Robots(map, placing.Starts, placing.Goals, Scale(arguments, StepCost), Scale(arguments, CollisionCost));
        Arguments resolved = Arguments.None
            .With(Agents, robots.Count)
            .With(StartCells, new ListValue(robots.Starts.Select(place => map.Cells[place])))
            .With(GoalCells, new ListValue(robots.Goals.Select(place => map.Cells[place])))
            .WithText(Horizon, arguments.Has(Horizon) ? arguments.GetText(Horizon) : UsualHorizon(robots));
        return resolved.GetOpenHorizon(Horizon) is { } open
            ? new MapInstance(robots, moves: null, new UntimedChain(robots, open, arguments.Get(Discount)), resolved)
            : new MapInstance(robots, resolved.Get(Horizon), open: null, resolved);
    }

    /// <summary>Null if it is left out, or given as the word that results show then.</summary>
    internal static string? PathOf(Arguments arguments, FileParameter file) =>
        arguments.Has(file) && Path.GetFileName(arguments.Get(file)) != file.DefaultRule ? arguments.Get(file) : null;

    private static ListParameter CellList(string name, string help) =>
        new(name, $"{help}, each as row * width + column") { Keywords = [Random], Default = new ListValue(Random) };

    /// <summary>Several robots have too many joint states for the solvers of a first exit.</summary>
    private static string UsualHorizon(Robots robots)
    {
        const int Slack = 4;
        IEnumerable<int> ways = robots.Starts.Select((start, robot) => robots.ToGoals[robot][start]);
        return robots.Count == 1
            ? "first-exit"
            : Invariant($"{Slack + (3 * ways.Where(way => way != Map.Unreachable).DefaultIfEmpty().Max() / 2)}");
    }

    private static double Scale(Arguments arguments, RealParameter cost)
    {
        double scaled = arguments.Get(cost) / arguments.Get(Lambda);
        string ratio = $"{cost.Name}={arguments.GetText(cost)} over lambda={arguments.GetText(Lambda)}";
        return scaled <= LargestLogWeight || double.IsPositiveInfinity(arguments.Get(cost))
            ? scaled
            : throw new InputException(Invariant($"{ratio} is too steep: it must be at most {LargestLogWeight:N0}."));
    }
}
