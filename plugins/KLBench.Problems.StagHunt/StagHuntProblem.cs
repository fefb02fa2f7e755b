using KLBench.Numerics;
using static System.FormattableString;

namespace KLBench.Problems.StagHunt;

/// <summary>Hunters on a grid, who catch a hare alone or a stag in pairs (Kappen, Gómez and Opper, 2012, section 4).</summary>
public sealed class StagHuntProblem : IProblem
{
    private const string Random = "random";
    private const string None = "none";
    private const int LargestSide = 200;

    // Beyond this a log weight has too few digits left for probabilities to be right to 1e-9.
    private const double LargestLogWeight = 1e6;

    private static readonly IntegerParameter Agents = new("agents", "The number of hunters")
    {
        Alias = "M",
        Default = 2,
        Minimum = 1,
        Maximum = 1000,
    };

    private static readonly IntegerParameter Side = new("side", "The side of the square grid")
    {
        Default = 5,
        Minimum = 1,
        Maximum = LargestSide,
    };

    private static readonly IntegerParameter Cells = new("cells", "The number of cells, in place of side")
    {
        Alias = "N",
        DefaultRule = "side squared",
        Minimum = 1,
        Maximum = LargestSide * LargestSide,
    };

    private static readonly IntegerParameter Horizon = new("horizon", "The number of moves")
    {
        Alias = "T",
        Default = 10,
        Minimum = 1,
        Maximum = 1_000_000,
    };

    private static readonly RealParameter Lambda = new("lambda", "Divides the end cost")
    {
        Alias = "λ",
        Default = 1,
        Minimum = 0,
        ExcludesMinimum = true,
    };

    private static readonly ListParameter Hunters = CellList("hunters", "The hunters' cells at the start", Random);
    private static readonly ListParameter Stags = CellList("stags", "The stags' cells", Random, None);
    private static readonly ListParameter Hares = CellList("hares", "The hares' cells", Random, None);

    private static readonly IntegerParameter StagCount = new("stag-count", "The number of stags")
    {
        DefaultRule = "M/2, rounded down",
        Maximum = LargestSide * LargestSide,
    };

    private static readonly IntegerParameter HareCount = new("hare-count", "The number of hares")
    {
        DefaultRule = "2M",
        Maximum = LargestSide * LargestSide,
    };

    private static readonly RealParameter StagCost = new("stag-cost", "The cost of a stag with two or more hunters")
    {
        Default = -10,
    };

    private static readonly RealParameter HareCost = new("hare-cost", "The cost of each hunter on a hare")
    {
        Default = -2,
    };

    /// <inheritdoc/>
    public string Name => "stag-hunt";

    /// <inheritdoc/>
    public string Summary => "Hunters on a grid choose between a hare each and a stag in pairs";

    /// <inheritdoc/>
    public IReadOnlyList<Parameter> Parameters =>
        [Agents, Side, Cells, Horizon, Lambda, Hunters, Stags, Hares, StagCount, HareCount, StagCost, HareCost];

    /// <inheritdoc/>
    public Views Views => Views.FactorGraph | Views.Chain;

    /// <inheritdoc/>
    public IReadOnlyList<string> Examples => ["T=3", "M=1 T=2", "M=3 side=4 T=2 lambda=0.01"];

    /// <inheritdoc/>
    public Instance Create(Arguments arguments, int seed)
    {
        int side = ReadSide(arguments);
        int agents = ReadCount(arguments, Hunters, Agents, Agents.Default);
        int stagCount = ReadCount(arguments, Stags, StagCount, agents / 2);
        int hareCount = ReadCount(arguments, Hares, HareCount, 2 * agents);
        int[]? hunters = ReadCells(arguments, Hunters, side);
        int[]? stags = ReadCells(arguments, Stags, side);
        int[]? hares = ReadCells(arguments, Hares, side);

        var free = new FreeCells(side, [.. hunters ?? [], .. stags ?? [], .. hares ?? []], new SeededRandom(seed));
        hunters ??= free.Draw(agents, Hunters.Name);
        stags ??= free.Draw(stagCount, Stags.Name);
        hares ??= free.Draw(hareCount, Hares.Name);

        var board = new Board(side, hunters, stags, hares);
        var hunt = new Hunt(board, arguments.Get(Horizon), Scale(arguments, StagCost), Scale(arguments, HareCost));
        Arguments resolved = arguments
            .With(Agents, agents)
            .With(Side, side)
            .With(Cells, side * side)
            .With(StagCount, stagCount)
            .With(HareCount, hareCount)
            .With(Hunters, new ListValue(hunters))
            .With(Stags, stagCount == 0 ? new ListValue(None) : new ListValue(stags))
            .With(Hares, hareCount == 0 ? new ListValue(None) : new ListValue(hares));
        return new HuntInstance(hunt, resolved);
    }

    private static ListParameter CellList(string name, string help, params string[] keywords) =>
        new(name, $"{help}, each as row * side + column") { Keywords = keywords, Default = new ListValue(Random) };

    private static int ReadSide(Arguments arguments)
    {
        if (!arguments.Has(Cells))
        {
            return arguments.Get(Side);
        }

        int cells = arguments.Get(Cells);
        int side = (int)Math.Sqrt(cells);
        if (side * side != cells)
        {
            throw new InputException(Invariant(
                $"cells={cells}: the grid is square, so use {side * side} or {(side + 1) * (side + 1)}."));
        }

        return !arguments.Has(Side) || arguments.Get(Side) == side
            ? side
            : throw new InputException(Invariant($"cells={cells} implies side={side}, but side={arguments.Get(Side)}."));
    }

    private static int ReadCount(Arguments arguments, ListParameter list, IntegerParameter count, int fallback)
    {
        ListValue value = arguments.Get(list);
        if (value.Keyword == Random)
        {
            return arguments.Has(count) ? arguments.Get(count) : fallback;
        }

        int implied = value.Items?.Count ?? 0;
        string fact = Invariant($"{list.Name}={value} implies {count.Name}={implied}");
        if (arguments.Has(count) && arguments.Get(count) != implied)
        {
            throw new InputException($"{fact}, but {count.Name}={arguments.GetText(count)}.");
        }

        return implied >= count.Minimum && implied <= count.Maximum
            ? implied
            : throw new InputException($"{fact}, but {count.Name} must be {count.Range}.");
    }

    /// <summary>The cells given, or null if they are to be drawn. Only hunters may share a cell with their own kind.</summary>
    private static int[]? ReadCells(Arguments arguments, ListParameter list, int side)
    {
        ListValue value = arguments.Get(list);
        var seen = new HashSet<int>();
        foreach (int cell in value.Items ?? [])
        {
            if (cell >= side * side)
            {
                throw new InputException(Invariant(
                    $"{list.Name}={value}: cell {cell} is off the {side}x{side} grid, whose cells are 0 to {(side * side) - 1}."));
            }

            if (!seen.Add(cell) && list != Hunters)
            {
                throw new InputException(Invariant($"{list.Name}={value}: cell {cell} is listed twice."));
            }
        }

        return value.Keyword == Random ? null : [.. value.Items ?? []];
    }

    private static double Scale(Arguments arguments, RealParameter cost)
    {
        double scaled = arguments.Get(cost) / arguments.Get(Lambda);
        string ratio = $"{cost.Name}={arguments.GetText(cost)} over lambda={arguments.GetText(Lambda)}";
        return Math.Abs(scaled) <= LargestLogWeight
            ? scaled
            : throw new InputException(Invariant($"{ratio} is too steep: its size must be at most {LargestLogWeight:N0}."));
    }
}
