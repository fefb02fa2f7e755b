namespace KLBench.Problems.BlocksWorld;

/// <summary>Moves all of one stack to another, a block at a time.</summary>
/// <param name="From">The stack that is emptied.</param>
/// <param name="To">The stack that grows.</param>
/// <param name="Distance">The moves that a block takes.</param>
/// <param name="Direction">1 or −1.</param>
internal readonly record struct Transfer(int From, int To, int Distance, int Direction);

/// <summary>
/// The plan cost of gathering the blocks by a list of transfers. A list can be followed from any state, since a stack that is
/// empty already is passed over.
/// </summary>
internal sealed class Gathering
{
    private readonly int stacks;
    private readonly double moveCost;
    private readonly double stayCost = Math.Log(3);

    // A block may set out before the last has arrived. This is about the log of the weight that that adds, for each stack passed.
    private readonly double overlap;

    // By height: what a stack costs, and the sum of that over all lower heights.
    private readonly double[] costs;
    private readonly double[] sums;

    public Gathering(BlocksTask task)
    {
        stacks = task.Stacks;
        moveCost = Math.Log(stacks == 2 ? 3 : 3 * stacks);
        costs = [.. task.StackCosts(), 0];
        overlap = 0.7 * Math.Log(1 + Math.Exp(-costs[1]));
        sums = new double[costs.Length + 1];
        for (int height = 0; height < costs.Length; height++)
        {
            sums[height + 1] = sums[height] + costs[height];
        }
    }

    /// <summary>The shorter way round.</summary>
    public Transfer Between(int from, int to)
    {
        int forwards = to >= from ? to - from : to - from + stacks;
        return 2 * forwards <= stacks ? new Transfer(from, to, forwards, 1) : new Transfer(from, to, stacks - forwards, -1);
    }

    /// <summary>The cost of some steps, without that of the first state. It stops after whichever transfer is best.</summary>
    /// <param name="transfers">The list.</param>
    /// <param name="heights">The first state, which becomes the one at the end of the list or of the steps.</param>
    /// <param name="steps">The steps that are left.</param>
    public double Follow(ReadOnlySpan<Transfer> transfers, Span<int> heights, int steps)
    {
        double stateCost = 0;
        foreach (int height in heights)
        {
            stateCost += costs[height];
        }

        double spent = 0;
        double least = steps * (stateCost + stayCost);
        foreach (Transfer transfer in transfers)
        {
            (int source, int target) = (heights[transfer.From], heights[transfer.To]);
            if (source == 0 || transfer.Distance == 0)
            {
                continue;
            }

            int count = source * transfer.Distance <= steps ? source : steps / transfer.Distance;
            double others = stateCost - costs[source] - costs[target];
            double shrinking = sums[source] - sums[source - count];
            double growing = sums[target + count] - sums[target];
            spent += transfer.Distance * ((count * (others + moveCost)) + shrinking + growing);
            spent += costs[target + count] - costs[target] + (count * Passage(transfer, heights));
            spent -= Math.Max(0, count - 1) * (transfer.Distance - 1) * overlap;
            (heights[transfer.From], heights[transfer.To]) = (source - count, target + count);
            stateCost = others + costs[source - count] + costs[target + count];
            steps -= count * transfer.Distance;
            least = Math.Min(least, spent + (steps * (stateCost + stayCost)));
            if (count < source)
            {
                break;
            }
        }

        return least;
    }

    /// <summary>What one block adds to the stacks on its way.</summary>
    private double Passage(Transfer transfer, ReadOnlySpan<int> heights)
    {
        double added = 0;
        int stack = transfer.From;
        for (int move = 1; move < transfer.Distance; move++)
        {
            stack += transfer.Direction;
            stack = stack < 0 ? stacks - 1 : stack == stacks ? 0 : stack;
            added += costs[heights[stack] + 1] - costs[heights[stack]];
        }

        return added;
    }
}
