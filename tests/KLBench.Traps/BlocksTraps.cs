using KLBench.Differential;

namespace KLBench.Traps;

internal static class BlocksTraps
{
    /// <summary>There is time to build a tower and wait. Its best place depends on the goal, which comes much later.</summary>
    public static Trap Steep(Dice dice)
    {
        (int stacks, int blocks) = dice.Toss() ? (9, dice.Whole(10, 11)) : (8, dice.Whole(12, 13));
        int[] Scatter()
        {
            int[] places = [.. Enumerable.Range(0, blocks).Select(_ => dice.Whole(0, stacks - 1))];
            return [.. Enumerable.Range(0, stacks).Select(stack => places.Count(place => place == stack))];
        }

        var ring = new Ring(Scatter(), Scatter(), horizon: blocks * dice.Whole(4, 5), Math.Round(dice.Magnitude(10, 200)));
        return new Trap(ring.Words(""), new PlainSolution(ring).LogZ, Trap.OfChains);
    }
}
