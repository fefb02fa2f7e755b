using KLBench.Inference;
using KLBench.Numerics;
using KLBench.Solvers.Exact;

namespace KLBench.Tests;

public class WeightPathTests
{
    [Fact]
    public void Vector_loops_and_their_tails() => Assert.All(Enumerable.Range(0, 35), length =>
    {
        var random = new Random(length);
        double[] first = [.. Enumerable.Range(0, length).Select(index => index % 3 == 1 ? 0 : 9 * random.NextDouble())];
        double[] second = [.. first.Select(_ => random.NextDouble())];
        Assert.Equal(first.Zip(second, (one, other) => one * other).Sum(), FixedOrder.Dot(first, second), 1e-12);
        Assert.Equal(first.Sum(), FixedOrder.Sum(first), 1e-12);

        var sines = new double[length];
        FixedOrder.Sin(first, sines);
        Close.Values([.. first.Select(Math.Sin)], sines, 1e-14);

        double[] positive = [.. first.Where(value => value > 0)];
        Assert.Equal(
            new Extremes(first.DefaultIfEmpty().Max(), positive.DefaultIfEmpty(double.PositiveInfinity).Min(), positive.Length),
            Extremes.Of(first));

        double[] expected = [.. first.Zip(second, (one, other) => (0.3 * one) + (0.5 * other))];
        Close.Values(expected, Combine<Plain>(0.3, first, 0.5, second), 1e-14);
        Close.Values(expected, Combine<Wide>(0.3, first, 0.5, second), 1e-14);
    });

    [Fact]
    public void Wide_weights_across_their_levels()
    {
        // A level ends at each odd multiple of 256 ln 2, which is 177.45.
        double[] logs = [-1e6, -887.3, -887.1, -532.4, -532.3, -177.5, -177.4, 0, 177.4, 177.5, 532.3, 532.4, 1e6];
        Assert.All(logs.SelectMany(first => logs.Select(second => (first, second))), pair =>
        {
            var (first, second) = (Wide.Exp(pair.first), Wide.Exp(pair.second));
            Assert.Equal(Trajectories.LogSum([pair.first, pair.second]), (first + second).Log(), 1e-9);
            Assert.Equal(pair.first + pair.second, (first * second).Log(), 1e-9);
            Assert.Equal(pair.first - pair.second, (first / second).Log(), 1e-9);
            Assert.Equal(pair.first > pair.second, first > second);
        });
    }

    private static double[] Combine<T>(double a, double[] sums, double b, double[] others)
        where T : struct, IWeight<T>
    {
        var result = Array.ConvertAll(sums, T.From);
        Runs.Combine<T>(result, T.From(a), Array.ConvertAll(others, T.From), T.From(b));
        return Array.ConvertAll(result, weight => weight.ToDouble());
    }
}
