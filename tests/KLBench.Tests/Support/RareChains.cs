namespace KLBench.Tests;

/// <summary>
/// Chains whose start leads to a few loops, by several routes. A loop is left rarely, and may be a reward that is seldom found.
/// </summary>
internal static class RareChains
{
    public const double Discount = 0.99;

    public static SmallOpenChain Draw(int seed, OpenHorizon horizon)
    {
        var random = new Random(seed);
        var (loops, length) = (random.Next(2, 4), random.Next(1, 4));
        var last = 1 + (loops * length);
        var q = Enumerable.Range(0, last + 1).Select(_ => new double[last + 1]).ToArray();
        var costs = new double[last + 1];
        var isExit = horizon == OpenHorizon.FirstExit;
        double Rare() => Math.Pow(10, -Math.Min(9, 1 + (11 * random.NextDouble())));
        for (var first = 1; first < last; first += length)
        {
            var exit = first == 1 ? 0.5 : Rare();
            var isRarelyEntered = first > 1 && random.Next(3) == 0;
            q[0][first] = isRarelyEntered ? Rare() : 0.2;
            for (var step = 0; step < length; step++)
            {
                q[first + step][first + step] += (1 - exit) / 2;
                q[first + step][first + ((step + 1) % length)] += (1 - exit) / 2;
                q[first + step][last] = exit;
                costs[first + step] = isExit
                    ? Math.Min(exit, 0.01) * random.Next(3)
                    : random.NextDouble() - (isRarelyEntered ? 1 : 0);
            }
        }

        q[0][1] += 1 - q[0].Sum();
        (q[last][0], costs[1]) = (1, isExit ? 0.1 * random.NextDouble() : costs[1]);
        return new SmallOpenChain(q, costs, [.. costs.Select((_, state) => isExit && state == last)]);
    }

    /// <summary>The cost and the first move. Undiscounted, they are those of 2⁵⁰ steps, by squaring.</summary>
    public static (double Cost, double[] FirstMove) Solve(SmallOpenChain small, OpenHorizon horizon)
    {
        double[] logs;
        if (horizon == OpenHorizon.Discounted)
        {
            logs = [.. small.Values(Discount, steps: 3000).Select(value => -value)];
        }
        else
        {
            var weights = small.Q
                .Select((row, from) => row
                    .Select((q, to) => small.IsGoal[from] ? Math.Log(to == from ? 1 : 0) : Math.Log(q) - small.Costs[from])
                    .ToArray())
                .ToArray();
            for (var squaring = 0; squaring < 50; squaring++)
            {
                var top = horizon == OpenHorizon.Average ? weights.Max(row => row.Max()) : 0;
                weights = [.. weights.Select(row => row
                    .Select((_, to) => SmallOpenChain.LogSum(row.Select((log, via) => log + weights[via][to])) - (2 * top))
                    .ToArray())];
            }

            logs = [.. weights.Select(SmallOpenChain.LogSum)];
        }

        var discount = horizon == OpenHorizon.Discounted ? Discount : 1;
        double[] moves = [.. small.Q[0].Zip(logs)
            .Where(move => move.First > 0)
            .Select(move => Math.Log(move.First) + (discount * move.Second))];
        var total = SmallOpenChain.LogSum(moves);
        return (horizon == OpenHorizon.Average ? small.AverageCost() : -logs[0], [.. moves.Select(log => Math.Exp(log - total))]);
    }
}
