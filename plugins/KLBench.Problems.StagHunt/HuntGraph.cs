namespace KLBench.Problems.StagHunt;

/// <summary>
/// The paper's Figures 8 and 9: a path per hunter, and the end cost split into small factors. For each stag, d_i says
/// whether hunter i ends on it, and u_i = min(2, d_0 + … + d_i) counts the hunters so far.
/// </summary>
internal sealed class HuntGraph(Hunt hunt)
{
    private const int Counts = 3;

    private readonly Board board = hunt.Board;
    private readonly FactorGraphBuilder builder = new();

    public FactorGraph Build()
    {
        int[][] cells = AddPaths();
        int[] ends = cells[^1];
        AddHares(ends);
        Tally[] tallies = [.. board.Stags.Select(stag => AddStag(stag, ends))];

        int[][][] actions = [.. cells.Skip(1).Select(slice => slice.Chunk(1).ToArray())];
        var graph = new FactorGraph(builder.Sizes, builder.Factors)
        {
            Control = new ControlVariables(cells, actions),
            EliminationOrder = [.. Enumerable.Range(0, ends.Length).SelectMany(hunter => OrderFor(hunter, cells, tallies))],
            SamplingBlocks = [.. Enumerable.Range(0, ends.Length).Select(hunter => BlockFor(hunter, cells, tallies))],
        };
        return graph.WithEvidence(cells[0].Zip(board.Hunters));
    }

    public ViewSize Size()
    {
        (double hunters, double stags, double cells) = (board.Hunters.Length, board.Stags.Length, board.Cells);
        double walks = hunters * hunt.Horizon;
        double moves = (5 * cells) - (4 * board.Side);

        // The first counter has a flag of two states in place of a count, and the last is followed by the reward.
        double counters = hunters - 1;
        double rewards = Math.Min(1, counters);
        double counterRows = 2 * ((Counts * counters) - rewards);
        return new ViewSize
        {
            Variables = walks + hunters + (stags * (hunters + counters)),
            States = ((walks + hunters) * cells) + (stags * ((2 * hunters) + (Counts * counters))),
            Factors = walks + hunters + (stags * (hunters + counters + rewards)),
            Entries = (walks * moves) + (hunters * cells) + (stags * ((hunters * cells) + counterRows + (Counts * rewards))),
            DenseEntries = (walks * cells * cells) + (hunters * cells)
                + (stags * ((2 * hunters * cells) + (Counts * (counterRows + rewards)))),

            // An array for each action, each stag's table of presence, and the counters in each hunter's block.
            Bytes = (48 * walks) + (stags * ((16 * cells) + (2 * hunters * hunters))),
        };
    }

    /// <summary>Taken a hunter at a time, only the vector of counts passes from one to the next.</summary>
    private static IEnumerable<int> OrderFor(int hunter, int[][] cells, Tally[] tallies)
    {
        IEnumerable<int> path = cells.Select(slice => slice[hunter]);
        return hunter == 0
            ? path
            : path.Concat(tallies.SelectMany(tally => new[] { tally.IsOnStag[hunter], tally.Counts[hunter - 1] }));
    }

    /// <summary>A hunter's path, with every flag and counter that its end decides.</summary>
    private static int[] BlockFor(int hunter, int[][] cells, Tally[] tallies) =>
    [
        .. cells.Select(slice => slice[hunter]),
        .. tallies.SelectMany(tally => tally.Counts.Skip(hunter).Append(tally.IsOnStag[hunter])),
    ];

    /// <summary>1 where u' = min(2, u + d). The first link has a hunter's d in place of u.</summary>
    private static FactorTable Counter(int previousSize)
    {
        var entries = new List<(int[], double)>();
        for (int count = 0; count < previousSize; count++)
        {
            entries.Add(([count, 0, count], 0));
            entries.Add(([count, 1, Math.Min(2, count + 1)], 0));
        }

        return FactorTable.Sparse([previousSize, 2, Counts], entries);
    }

    private int[][] AddPaths()
    {
        FactorTable walk = Walk();
        var cells = new int[hunt.Horizon + 1][];
        cells[0] = builder.AddVariables(board.Hunters.Length, board.Cells);
        for (int time = 1; time <= hunt.Horizon; time++)
        {
            cells[time] = builder.AddVariables(board.Hunters.Length, board.Cells);
            foreach ((int from, int to) in cells[time - 1].Zip(cells[time]))
            {
                builder.AddFactor(walk, from, to);
            }
        }

        return cells;
    }

    private FactorTable Walk()
    {
        var walker = new Walker(board.Side);
        var moves = new MoveList();
        var entries = new List<(int[], double)>();
        for (int cell = 0; cell < board.Cells; cell++)
        {
            moves.Load(walker, 0, [cell]);
            for (int move = 0; move < moves.Count; move++)
            {
                entries.Add(([cell, moves.Action(move)], Math.Log(moves.Probability(move))));
            }
        }

        return FactorTable.Sparse([board.Cells, board.Cells], entries);
    }

    /// <summary>The paper's factor for each hare, multiplied into one for each hunter.</summary>
    private void AddHares(int[] ends)
    {
        var logWeights = new double[board.Cells];
        Array.ForEach(board.Hares, cell => logWeights[cell] = -hunt.HareCost);
        var hares = FactorTable.Dense([board.Cells], logWeights);
        Array.ForEach(ends, end => builder.AddFactor(hares, end));
    }

    private Tally AddStag(int stag, int[] ends)
    {
        IEnumerable<int> cells = Enumerable.Range(0, board.Cells);
        var presence = FactorTable.Sparse([board.Cells, 2], cells.Select(cell => (new[] { cell, cell == stag ? 1 : 0 }, 0.0)));
        int[] isOnStag = builder.AddVariables(ends.Length, 2);
        foreach ((int end, int flag) in ends.Zip(isOnStag))
        {
            builder.AddFactor(presence, end, flag);
        }

        List<int> counts = [isOnStag[0]];
        foreach (int flag in isOnStag.Skip(1))
        {
            counts.Add(builder.AddVariable(Counts));
            builder.AddFactor(Counter(builder.Sizes[counts[^2]]), counts[^2], flag, counts[^1]);
        }

        // A lone hunter has no counter, and no stag pays.
        if (ends.Length > 1)
        {
            builder.AddFactor(FactorTable.Dense([Counts], [0, 0, -hunt.StagCost]), counts[^1]);
        }

        return new Tally(isOnStag, counts);
    }

    /// <summary>One stag's variables d_i and u_i.</summary>
    private sealed record Tally(int[] IsOnStag, List<int> Counts);
}
