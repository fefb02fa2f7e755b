using System.Globalization;

namespace KLBench.Tests;

/// <summary>The figures of docs/kl-control.md, from the definition of the cost alone.</summary>
public sealed class WorkedExampleTests : Lab
{
    private const string Page = "docs/kl-control.md";

    private static readonly string[] Paths = ["home, park, work", "home, road, work", "home, road, jam"];
    private static readonly double[] Free = [0.5, 0.25, 0.25];
    private static readonly double[] Costs = [1, 0, 3];

    [Fact]
    public void The_page_has_the_control_that_a_search_finds()
    {
        var best = Minimise(lambda: 1);
        var weights = Free.Zip(Costs, (q, cost) => q * Math.Exp(-cost)).ToArray();
        for (var path = 0; path < Paths.Length; path++)
        {
            AssertSays($"| {Paths[path]} | {Free[path]} | {Costs[path]} | {weights[path]:F4} | {best[path]:F4} |");
        }

        AssertRow("Leave her alone", Free);
        AssertRow("Force the park", [1, 0, 0]);
        AssertRow("Force the road, and then work", [0, 1, 0]);
        AssertRow("The best p", best);
        AssertSays($"Z = {weights[0]:F4} + {weights[1]:F4} + {weights[2]:F4} = {Math.Exp(-Total(best, 1)):F4}");
        AssertSays($"−log Z**, here {Total(best, 1):F3}.");
        AssertSays($"{best[1]:F4} + {best[2]:F4}, or {best[1] + best[2]:F4}");
        AssertSays($"{weights[2]:F4}), or {best[1] / (best[1] + best[2]):F4}");
        AssertSays($"the best control, and the cost is {Total(Minimise(0.1), 0.1):F3}.");
        AssertSays($"almost alone, and the cost is {Total(Minimise(10), 10):F3}.");
    }

    [Theory]
    [InlineData("exact", 1)]
    [InlineData("bp", 1)]
    [InlineData("exact", 0.1)]
    [InlineData("exact", 10)]
    public void The_tool_finds_it_too_from_the_file_on_the_page(string solver, double lambda)
    {
        var file = Scratch.Write("commute.toml", Manual.FileOf(Page, "commute.toml"));
        var instance = Product.Host.CreateInstance("chain", 0, $"file={file}", FormattableString.Invariant($"lambda={lambda}"));

        var (solution, readouts) = instance.Solve(solver);

        var best = Minimise(lambda);
        Assert.Equal(-Total(best, lambda), solution.LogZ.Value, 1e-9);
        Assert.Equal(best[0], readouts["firstState"][1], 1e-6);
        Assert.Equal(best[2], readouts["finalState"][4], 1e-6);
    }

    private static double Steering(double[] p) => p.Zip(Free, (share, q) => share > 0 ? share * Math.Log(share / q) : 0).Sum();

    private static double StateCost(double[] p) => p.Zip(Costs, (share, cost) => share * cost).Sum();

    private static double Total(double[] p, double lambda) => Steering(p) + (StateCost(p) / lambda);

    /// <summary>Loads each coin by a search. The best load of the second does not depend on the first.</summary>
    private static double[] Minimise(double lambda)
    {
        double[] Control(double road, double work) => [1 - road, road * work, road * (1 - work)];
        var bestWork = TernarySearch(work => Total(Control(1, work), lambda));
        var bestRoad = TernarySearch(road => Total(Control(road, bestWork), lambda));
        return Control(bestRoad, bestWork);
    }

    private static double TernarySearch(Func<double, double> convex)
    {
        var (low, high) = (0.0, 1.0);
        while (high - low > 1e-13)
        {
            var third = (high - low) / 3;
            (low, high) = convex(low + third) < convex(high - third) ? (low, high - third) : (low + third, high);
        }

        return low;
    }

    private static void AssertRow(string name, double[] p) =>
        AssertSays($"| {name} | {Steering(p):F3} | {StateCost(p):F3} | {Total(p, 1):F3} |");

    private static void AssertSays(FormattableString words) => Assert.Contains(
        words.ToString(CultureInfo.InvariantCulture), Manual.Read(Page).Replace('\n', ' '), StringComparison.Ordinal);
}
