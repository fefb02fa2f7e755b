using System.Globalization;
using KLBench.Numerics;

namespace KLBench.Tests;

public sealed class SeedTests : Lab
{
    [Fact]
    public void A_solver_draws_none_of_the_numbers_that_drew_any_instance()
    {
        static IEnumerable<double> Draws(int seed) => Enumerable.Range(0, 4).SelectMany(stream =>
        {
            var random = new SeededRandom(seed, stream);
            return Enumerable.Range(0, 100).Select(_ => random.NextDouble());
        });

        // This solver's log Z is the seed that it was given.
        Run("seeds = 8\nsolvers = ['rogue']\n[[matrix]]\nproblem = 'ising'\nside = 2\nfield = 1").AssertSucceeded();
        var seeds = Rows().Select(row => int.Parse(row["logZ"], CultureInfo.InvariantCulture)).ToArray();
        var single = Tool.Run("solve ising side=2 field=1 --seed 7 --solver rogue --json --plugins", Plugins).Json;

        Assert.Equal(8, seeds.Where(seed => seed >= 0).Distinct().Count());
        Assert.Empty(seeds.SelectMany(Draws).Intersect(Enumerable.Range(0, 8).SelectMany(Draws)));
        Assert.Equal((7, seeds[7]), ((int)single["seed"], (int)single["logZ"]));
    }
}
