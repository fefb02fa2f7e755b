using KLBench.Numerics;

namespace KLBench.Problems.BlocksWorld;

/// <summary>Simulated annealing over the order in which the stacks are emptied, and where each goes.</summary>
internal sealed class GatheringSearch(BlocksTask task, Gathering gathering)
{
    // The first temperature is this share of the first cost. The last is in nats.
    private const double Heat = 0.01;
    private const double LastTemperature = 0.3;

    private readonly int stacks = task.Stacks;
    private readonly SeededRandom random = new(seed: 0, stream: 0);
    private readonly Transfer[] transfers = new Transfer[task.Stacks];
    private readonly int[] heights = new int[task.Stacks];
    private readonly int[] went = new int[task.Stacks];

    public double CostOf(ReadOnlySpan<Transfer> list)
    {
        task.Initial.CopyTo(heights);
        return gathering.Follow(list, heights, task.Horizon);
    }

    /// <summary>It starts from a list that brings every block to one stack, the nearest first.</summary>
    public Transfer[] Anneal(int tower, int steps)
    {
        int[] order = [.. Enumerable.Range(0, stacks).OrderBy(stack => gathering.Between(stack, tower).Distance)];
        int[] wishes = [.. Enumerable.Repeat(tower, stacks)];
        double cost = CostOf(Resolve(order, wishes));
        (Transfer[] best, double least) = ([.. transfers], cost);
        double temperature = Math.Max(Heat * cost, LastTemperature);
        double cooling = Math.Pow(LastTemperature / temperature, 1.0 / steps);
        (int[] nextOrder, int[] nextWishes) = (new int[stacks], new int[stacks]);
        for (int step = 0; step < steps; step++, temperature *= cooling)
        {
            order.CopyTo(nextOrder, 0);
            wishes.CopyTo(nextWishes, 0);
            Change(nextOrder, nextWishes, tower);
            double next = CostOf(Resolve(nextOrder, nextWishes));
            if (next <= cost || next - cost < -temperature * Math.Log(1 - random.NextDouble()))
            {
                (order, nextOrder, wishes, nextWishes, cost) = (nextOrder, order, nextWishes, wishes, next);
            }

            if (cost < least)
            {
                (best, least) = ([.. transfers], cost);
            }
        }

        return best;
    }

    /// <summary>Gives one stack another place in the order, another destination, or both.</summary>
    private void Change(int[] order, int[] wishes, int tower)
    {
        const int Reach = 3;
        (int place, int kind) = (random.Next(stacks), random.Next(3));
        int stack = order[place];
        if (kind != 0 && stack != tower)
        {
            int near = (stack + (Reach * stacks) + random.Next((2 * Reach) + 1) - Reach) % stacks;
            wishes[stack] = near == stack ? tower : near;
        }

        if (kind != 1)
        {
            int to = random.Next(stacks);
            (to > place ? order.AsSpan(place + 1, to - place) : order.AsSpan(to, place - to))
                .CopyTo(order.AsSpan(to > place ? place : to + 1));
            order[to] = stack;
        }
    }

    /// <summary>A stack that wishes to join one that has gone already follows it.</summary>
    private Transfer[] Resolve(int[] order, int[] wishes)
    {
        Array.Fill(went, -1);
        for (int place = 0; place < stacks; place++)
        {
            int from = order[place];
            int to = wishes[from];
            while (went[to] >= 0)
            {
                to = went[to];
            }

            went[from] = to == from ? -1 : to;
            transfers[place] = gathering.Between(from, to);
        }

        return transfers;
    }
}
