namespace KLBench.Traps;

/// <summary>Crowds in which every pair is coupled, so that a large one is beyond every exact method.</summary>
internal static class CrowdTraps
{
    /// <summary>State 1 costs each component that is there, and pays each pair: all the way, or only at the end.</summary>
    public static Trap Herd(Dice dice)
    {
        (double leave, double back, bool isAtEnd) = (dice.Magnitude(0.005, 0.1), dice.Magnitude(0.02, 0.3), dice.Toss());
        var crowd = new Crowd(Count(dice, 2), dice.Whole(4, 10), [[1 - leave, leave], [back, 1 - back]]);
        var alone = new Cost([1], dice.Real(0.5, 2.5));
        return Balance(dice, crowd, state: 1, reward => [alone, new([1, 1], -reward, isAtEnd)]);
    }

    /// <summary>
    /// Herds that each switch or not by themselves, so that the modes are all their combinations: a few large ones, or many small
    /// ones beside a weakly tied crowd.
    /// </summary>
    public static Trap Herds(Dice dice)
    {
        (int horizon, bool areSmall) = (dice.Whole(4, 8), !dice.IsLarge || dice.Toss());
        (Crowd, IReadOnlyList<Cost>) One(int count)
        {
            (double leave, bool isAtEnd, double lead) = (dice.Magnitude(0.002, 0.05), dice.Toss(), dice.Real(-2.5, 2.5));
            var crowd = new Crowd(count, horizon, [[1 - leave, leave], [0.1, 0.9]]);
            var alone = new Cost([1], dice.Real(1, 4));
            Cost[] Costs(double reward) => [alone, new([1, 1], -reward, isAtEnd)];
            return (crowd, Costs(Logs.Root(reward => crowd.Odds(Costs(reward), state: 1) - lead, 0, 64)));
        }

        List<(Crowd, IReadOnlyList<Cost>)> all = areSmall
            ? [.. Enumerable.Range(0, dice.Whole(3, 8)).Select(_ => One(dice.Whole(4, 7)))]
            : [One(dice.Whole(32, 36)), .. Enumerable.Range(0, dice.Whole(1, 2)).Select(_ => One(dice.Whole(16, 24)))];
        if (areSmall && dice.IsLarge)
        {
            all.Add((new Crowd(36, horizon, [[0.8, 0.2], [0.3, 0.7]]), [new([1, 1], 0.004)]));
        }

        return Crowd.Write(dice, all);
    }

    /// <summary>Staying in state 0 would pay well if anybody could reach state 2. The real reward is in state 1.</summary>
    public static Trap Decoy(Dice dice)
    {
        (int count, double leave, double crowding) = (Count(dice, 3), dice.Magnitude(0.02, 0.3), dice.Real(-1, 1));
        double back = dice.Toss() ? 0 : dice.Real(0, 0.2);
        double[][] moves = [[1 - leave, leave, 0], [back, 1 - back, 0], [0, 0, 1]];
        var crowd = new Crowd(dice.IsLarge ? count + 14 : count, dice.Whole(3, 7), moves);
        Cost[] costs =
        [
            new([0, 2], -dice.Magnitude(5, 200) / count, dice.Toss()),
            new([1], -dice.Real(1, 10), IsAtEnd: true),
            new([1, 1], crowding / count),
        ];
        return crowd.Write(dice, costs);
    }

    /// <summary>All must end in state 2, by way of state 1. That is dear, unless all pass through it at once.</summary>
    public static Trap Steep(Dice dice)
    {
        (int count, double onward, double steepness) = (Count(dice, 2), dice.Magnitude(0.05, 0.5), dice.Magnitude(3, 60));
        var crowd = new Crowd(count, dice.Whole(3, 7), [[1 - onward, onward, 0], [0, 1 - onward, onward], [0, 0, 1]]);
        Cost[] costs =
        [
            new([0], double.PositiveInfinity, IsAtEnd: true),
            new([1], double.PositiveInfinity, IsAtEnd: true),
            new([1], steepness),
            new([1, 1], -steepness * dice.Real(0.3, 1.5) / count),
            new([2], dice.Real(-0.2, 0.2)),
        ];
        return crowd.Write(dice, costs);
    }

    /// <summary>A move with a chance of 1e-9 to 1e-4 leads on to a reward that makes up for it, and pairs add to it.</summary>
    public static Trap RareExit(Dice dice)
    {
        (int count, double rare, double onward) = (Count(dice, 3), dice.Magnitude(1e-9, 1e-4), dice.Real(0.2, 0.8));
        var crowd = new Crowd(count, dice.Whole(3, 7), [[1 - rare, rare, 0], [0, 1 - onward, onward], [0, 0, 1]]);
        var together = new Cost([2, 2], -dice.Magnitude(1, 20) / count, IsAtEnd: true);
        return Balance(dice, crowd, state: 2, reward => [together, new([2], 20 - reward, IsAtEnd: true)]);
    }

    /// <summary>All gain by taking the same one of two routes. The second is the less likely, and pays at its end.</summary>
    public static Trap Routes(Dice dice)
    {
        (int count, double first, double second) = (Count(dice, 3), dice.Real(0.2, 0.6), dice.Magnitude(0.003, 0.2));
        var crowd = new Crowd(count, dice.Whole(3, 7), [[1 - first - second, first, second], [0.05, 0.95, 0], [0.05, 0, 0.95]]);
        var apart = new Cost([1, 2], dice.Magnitude(2, 10) / count, dice.Toss());
        return Balance(dice, crowd, state: 2, reward => [apart, new([2], -reward, IsAtEnd: true)]);
    }

    private static int Count(Dice dice, int states) =>
        (int)((dice.IsLarge ? dice.Real(36, 46) : dice.Real(13, 19)) / Math.Log2(states));

    /// <summary>Sets a reward so that the mode in which most end in a state has a given lead.</summary>
    private static Trap Balance(Dice dice, Crowd crowd, int state, Func<double, Cost[]> costsOf)
    {
        double lead = dice.Lead();
        return crowd.Write(dice, costsOf(Logs.Root(reward => crowd.Odds(costsOf(reward), state) - lead, 0, 64)));
    }
}
