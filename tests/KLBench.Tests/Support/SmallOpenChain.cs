using FsCheck;
using FsCheck.Fluent;

namespace KLBench.Tests;

/// <summary>
/// One agent on a few states, which may be periodic, reducible or short of probability, with answers by plain repetition in logs.
/// </summary>
public sealed record SmallOpenChain(double[][] Q, double[] Costs, bool[] IsGoal)
{
    public int Count => Costs.Length;

    public static Arbitrary<SmallOpenChain> Any() => Gen.Choose(0, int.MaxValue - 1).Select(Draw).ToArbitrary();

    public static SmallOpenChain Draw(int seed)
    {
        var random = new Random(seed);
        var count = random.Next(1, 9);
        var scale = new[] { 1, 1, 30, 2000 }[random.Next(4)];
        double[] Row()
        {
            var row = new double[count];
            Enumerable.Range(0, random.Next(1, 4)).ToList().ForEach(_ => row[random.Next(count)] += 0.1 + random.NextDouble());
            var sum = row.Sum() / (random.Next(5) == 0 ? 0.8 : 1);
            return [.. row.Select(weight => weight / sum)];
        }

        var states = Enumerable.Range(0, count).ToArray();
        return new SmallOpenChain(
            [.. states.Select(_ => Row())],
            [.. states.Select(_ => random.Next(12) == 0 ? double.PositiveInfinity : scale * (0.05 + random.NextDouble()))],
            [.. states.Select(_ => random.Next(4) == 0)]);
    }

    public OpenChain As(OpenHorizon horizon, double discount = 0.9) => new Listed(this, horizon, discount);

    /// <summary>v of a first exit if the discount is 1, and else of the discounted problem.</summary>
    public double[] Values(double discount, int steps = 1000)
    {
        var values = Costs.Select(_ => discount == 1 ? double.PositiveInfinity : 0).ToArray();
        for (var step = 0; step < steps; step++)
        {
            values = [.. Costs.Select((cost, state) => discount == 1 && IsGoal[state]
                ? cost
                : cost - LogSum(Q[state].Select((q, next) => Math.Log(q) - (discount * values[next]))))];
        }

        return values;
    }

    /// <summary>−log Z_T / T for T = 2⁵⁰, by squaring.</summary>
    public double AverageCost()
    {
        var logs = Q.Select((row, state) => row.Select(q => Math.Log(q) - Costs[state]).ToArray()).ToArray();
        for (var squaring = 0; squaring < 50; squaring++)
        {
            logs = [.. logs.Select(row =>
                row.Select((_, to) => LogSum(row.Select((log, via) => log + logs[via][to]))).ToArray())];
        }

        return -LogSum(logs[0]) / Math.Pow(2, 50);
    }

    public override string ToString() => System.Text.Json.JsonSerializer.Serialize(
        new { Q, Costs = Costs.Select(cost => Math.Min(cost, 1e300)), IsGoal });

    internal static double LogSum(IEnumerable<double> logs)
    {
        var all = logs.ToArray();
        var most = all.Max();
        return double.IsFinite(most) ? most + Math.Log(all.Sum(log => Math.Exp(log - most))) : most;
    }

    private sealed class Listed(SmallOpenChain small, OpenHorizon horizon, double discount) : OpenChain
    {
        public override OpenHorizon Horizon => horizon;

        public override double Discount => discount;

        public override IReadOnlyList<int> Start => [0];

        public override IReadOnlyList<Agent> Agents { get; } = [new Mover(small.Q)];

        public override double Cost(ReadOnlySpan<int> state) => small.Costs[state[0]];

        public override bool IsGoal(ReadOnlySpan<int> state) => small.IsGoal[state[0]];
    }

    private sealed class Mover(double[][] q) : Agent
    {
        public override IReadOnlyList<int> Sizes { get; } = [q.Length];

        public override int ActionCount => q.Length;

        public override void ListMoves(int time, ReadOnlySpan<int> state, MoveList moves)
        {
            foreach (var (next, probability) in q[state[0]].Index().Where(move => move.Item > 0))
            {
                moves.Add(next, probability, next);
            }
        }
    }
}
