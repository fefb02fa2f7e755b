namespace KLBench.Traps;

/// <summary>
/// A chain file of alike components with up to three states, which all start in state 0. Only the number in each state matters,
/// so its log Z is a recursion over those counts.
/// </summary>
internal sealed class Crowd
{
    private readonly int count;
    private readonly int horizon;
    private readonly double[][] moves;
    private readonly int[][] censuses;

    // From each census: the log of the chance of each next one.
    private readonly double[][] steps;

    public Crowd(int count, int horizon, double[][] moves)
    {
        (this.count, this.horizon, this.moves) = (count, horizon, moves);
        censuses =
        [
            .. from second in Enumerable.Range(0, moves.Length == 3 ? count + 1 : 1)
               from first in Enumerable.Range(0, count - second + 1)
               select new[] { count - first - second, first, second },
        ];
        steps = Array.ConvertAll(censuses, Step);
    }

    public double LogZ(IReadOnlyList<Cost> costs) => Logs.Sum(Ends(costs));

    /// <summary>The probability that a component is still in state 0 after the first move.</summary>
    public double FirstStay(IReadOnlyList<Cost> costs) =>
        Math.Exp(Logs.Sum(Ends(costs, census => Math.Log((double)census[0] / count))) - LogZ(costs));

    /// <summary>The log odds that more than half end in a state.</summary>
    public double Odds(IReadOnlyList<Cost> costs, int state)
    {
        ILookup<bool, double> sides = censuses.Zip(Ends(costs)).ToLookup(end => 2 * end.First[state] > count, end => end.Second);
        return Logs.Sum(sides[true]) - Logs.Sum(sides[false]);
    }

    public Trap Write(Dice dice, IReadOnlyList<Cost> costs) => Write(dice, [(this, costs)]);

    /// <summary>Crowds of one horizon that have nothing to do with each other, in one file.</summary>
    public static Trap Write(Dice dice, IReadOnlyList<(Crowd Crowd, IReadOnlyList<Cost> Costs)> all)
    {
        IEnumerable<string> lines = all.SelectMany((own, number) => own.Crowd.Lines(dice, own.Costs, $"c{number}-"));
        string path = dice.Save("toml", lines.Prepend($"horizon={all[0].Crowd.horizon}"));
        return new Trap([path], all.Sum(own => own.Crowd.LogZ(own.Costs)), Trap.OfChains);
    }

    /// <summary>Each component numbers its states in its own way, so that their order gives nothing away.</summary>
    private List<string> Lines(Dice dice, IReadOnlyList<Cost> costs, string prefix)
    {
        bool areAlike = dice.Toss();
        int[][] names = [.. Enumerable.Range(0, count).Select(_ => areAlike ? [0, 1, 2] : dice.Shuffled(moves.Length))];
        string Row(Cost cost, params int[] components) =>
            $"[{string.Join(',', components.Zip(cost.States, (who, state) => $"'s{names[who][state]}'"))},"
            + $"{(double.IsFinite(cost.Value) ? $"{cost.Value}" : "inf")}{(cost.IsAtEnd ? ",'end'" : "")}]";
        List<string> lines = [];
        foreach ((int who, int[] own) in names.Index())
        {
            IEnumerable<string> rows =
                from row in moves.Index()
                from move in row.Item.Index()
                where move.Item > 0
                select $"['s{own[row.Index]}','s{own[move.Index]}',{move.Item}]";
            lines.AddRange("[[component]]", $"name='{prefix}{who}'", $"start='s{own[0]}'");
            lines.Add($"states=[{string.Join(',', moves.Select((_, state) => $"'s{state}'"))}]");
            lines.Add($"transitions=[{string.Join(',', rows)}]");
            lines.Add($"costs=[{string.Join(',', costs.Where(cost => cost.States.Length == 1).Select(cost => Row(cost, who)))}]");
        }

        Cost[] pairs = [.. costs.Where(cost => cost.States.Length == 2)];
        Cost[] both = [.. pairs, .. pairs.Where(cost => cost.States[0] != cost.States[1]).Select(cost => cost.Swap())];
        for (int one = 0; one < count; one++)
        {
            for (int other = 0; other < one; other++)
            {
                lines.AddRange("[[cost]]", $"components=['{prefix}{one}','{prefix}{other}']");
                lines.Add($"costs=[{string.Join(',', both.Select(cost => Row(cost, one, other)))}]");
            }
        }

        return lines;
    }

    private double[] Ends(IReadOnlyList<Cost> costs, Func<int[], double>? logFactorAtOne = null)
    {
        double[] weights = [.. censuses.Select(census => census[0] == count ? 0 : double.NegativeInfinity)];
        for (int time = 0; time <= horizon; time++)
        {
            double[] before = weights;
            Cost[] due = [.. costs.Where(cost => !cost.IsAtEnd || time == horizon)];
            double Arriving(int to) => time == 0
                ? before[to]
                : Logs.Sum(before.Select((weight, from) => weight + steps[from][to]))
                    + (time == 1 ? logFactorAtOne?.Invoke(censuses[to]) ?? 0 : 0);
            weights = [.. censuses.Select((census, to) => Arriving(to) - due.Sum(cost => cost.In(census)))];
        }

        return weights;
    }

    /// <summary>One component moves after another. The table is by the numbers that have come to states 1 and 2.</summary>
    private double[] Step(int[] census)
    {
        var chances = new double[count + 2, count + 2];
        for (int cell = 1; cell < chances.Length; cell++)
        {
            chances[cell / (count + 2), cell % (count + 2)] = double.NegativeInfinity;
        }

        foreach (double[] row in moves.SelectMany((row, from) => Enumerable.Repeat(row, census[from])))
        {
            double[] logs = [.. row.Append(0).Select(chance => Math.Log(chance))];
            foreach (int[] next in censuses.Reverse())
            {
                (int first, int second) = (next[1], next[2]);
                chances[first, second] = Logs.Add(
                    chances[first, second] + logs[0],
                    Logs.Add(
                        first > 0 ? chances[first - 1, second] + logs[1] : double.NegativeInfinity,
                        second > 0 ? chances[first, second - 1] + logs[2] : double.NegativeInfinity));
            }
        }

        return Array.ConvertAll(censuses, next => chances[next[1], next[2]]);
    }
}

/// <summary>What each component in a state costs, or each pair in two states.</summary>
internal sealed record Cost(int[] States, double Value, bool IsAtEnd = false)
{
    public Cost Swap() => this with { States = [States[1], States[0]] };

    public double In(int[] census)
    {
        int number = States switch
        {
            [int one] => census[one],
            [int one, int other] when one == other => census[one] * (census[one] - 1) / 2,
            _ => census[States[0]] * census[States[1]],
        };
        return number == 0 ? 0 : number * Value;
    }
}
