using FsCheck;
using FsCheck.Fluent;

namespace KLBench.Tests;

/// <summary>A stag hunt small enough to enumerate. Hunters may share a cell, and so may a stag and a hare.</summary>
public sealed record SmallHunt(int Side, int[] Hunters, int[] Stags, int[] Hares, int Horizon, double Lambda)
{
    public string Line => FormattableString.Invariant(
        $"stag-hunt side={Side} hunters={List(Hunters)} stags={List(Stags)} hares={List(Hares)} T={Horizon} lambda={Lambda}");

    public static Arbitrary<SmallHunt> Any() => (
        from side in Gen.Choose(2, 3)
        from agents in Gen.Choose(1, 4)
        from hunters in Gen.Choose(0, (side * side) - 1).ArrayOf(agents)
        from stags in DistinctCells(side, 2)
        from hares in DistinctCells(side, 3)
        from horizon in Gen.Choose(1, 5 / agents)
        from lambda in Gen.Elements(0.001, 0.1, 1, 10)
        select new SmallHunt(side, hunters, stags, hares, horizon, lambda)).ToArbitrary();

    public SmallHunt Map(Func<int, int, (int Row, int Column)> symmetry)
    {
        int[] Move(int[] cells) =>
            [.. cells.Select(cell => symmetry(cell / Side, cell % Side)).Select(to => (to.Row * Side) + to.Column)];
        return this with { Hunters = Move(Hunters), Stags = Move(Stags), Hares = Move(Hares) };
    }

    public double EndCost(int[] cells) =>
        ((-2 * cells.Count(Hares.Contains)) + (-10 * Stags.Count(stag => cells.Count(cell => cell == stag) >= 2))) / Lambda;

    public override string ToString() => Line;

    internal Trajectories Enumerate() =>
        Trajectories.Enumerate(
            Hunters, Horizon, (_, cells) => Moves(cells), (time, cells) => time == Horizon ? EndCost(cells) : 0);

    private static string List(int[] cells) => cells.Length == 0 ? "none" : string.Join(',', cells);

    private static Gen<int[]> DistinctCells(int side, int most) =>
        from count in Gen.Choose(0, most)
        from cells in Gen.Shuffle(Enumerable.Range(0, side * side).ToArray())
        select cells[..count];

    private IEnumerable<(int[], double)> Moves(int[] cells)
    {
        IEnumerable<(int[] Next, double Q)> joint = [([], 1)];
        foreach (var cell in cells)
        {
            var near = Enumerable.Range(0, Side * Side)
                .Where(to => Math.Abs((to / Side) - (cell / Side)) + Math.Abs((to % Side) - (cell % Side)) <= 1).ToArray();
            joint = joint.SelectMany(move => near.Select(to => ((int[])[.. move.Next, to], move.Q / near.Length)));
        }

        return joint;
    }
}
