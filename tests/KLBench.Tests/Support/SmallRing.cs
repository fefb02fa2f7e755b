using FsCheck;
using FsCheck.Fluent;

namespace KLBench.Tests;

/// <summary>A blocks world small enough to enumerate.</summary>
public sealed record SmallRing(int[] Initial, int[] Goal, int Horizon, double Lambda, bool IsJoint)
{
    public string Line => FormattableString.Invariant(
        $"blocks-world initial={string.Join(',', Initial)} goal={GoalText} T={Horizon} lambda={Lambda} action={ActionText}");

    private string GoalText => Goal is null ? "none" : string.Join(',', Goal);

    private string ActionText => IsJoint ? "joint" : "separate";

    public static Arbitrary<SmallRing> Any() => (
        from stacks in Gen.Choose(2, 4)
        from blocks in Gen.Choose(1, 4)
        from initial in Heights(stacks, blocks)
        from goal in Gen.OneOf(Gen.Constant<int[]>(null), Heights(stacks, blocks))
        from horizon in Gen.Choose(1, 3)
        from lambda in Gen.Elements(0, 0.5, 10, 3000)
        from isJoint in Gen.Elements(false, true)
        select new SmallRing(initial, goal, horizon, lambda, isJoint)).ToArbitrary();

    public SmallRing Map(Func<int[], int[]> symmetry) =>
        this with { Initial = symmetry(Initial), Goal = Goal is null ? null : symmetry(Goal) };

    public override string ToString() => Line;

    internal Trajectories Enumerate() => Trajectories.Enumerate(Initial, Horizon, (_, heights) => Moves(heights), Cost);

    private static Gen<int[]> Heights(int stacks, int blocks) => Gen.Choose(0, stacks - 1).ArrayOf(blocks)
        .Select(drops => Enumerable.Range(0, stacks).Select(stack => drops.Count(drop => drop == stack)).ToArray());

    private static IEnumerable<(int[], double)> Moves(int[] heights)
    {
        var n = heights.Length;
        foreach (var (k, l) in Enumerable.Range(0, n).SelectMany(k => new[] { (k, -1), (k, 0), (k, 1) }))
        {
            int[] next = [.. heights];
            next[k]--;
            next[(k + l + n) % n]++;
            if (next[k] >= 0)
            {
                yield return (next, 1.0 / (3 * n));
            }
        }
    }

    private double Cost(int time, int[] heights)
    {
        var shares = heights.Where(height => height > 0).Select(height => (double)height / heights.Sum());
        var missesGoal = time == Horizon && Goal is not null && !heights.SequenceEqual(Goal);
        return missesGoal ? double.PositiveInfinity : -Lambda * shares.Sum(share => share * Math.Log(share));
    }
}
