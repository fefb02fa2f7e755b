using KLBench.Numerics;

namespace KLBench.Tests;

public class SeededRandomTests
{
    [Fact]
    public void Seed_zero_gives_the_published_SplitMix64_sequence() =>
        Assert.Equal((0xE220A8397B1DCDAF >> 11) / (double)(1UL << 53), new SeededRandom(0).NextDouble());

    [Fact]
    public void The_first_draws_of_neighbouring_seeds_are_uniform()
    {
        var counts = Enumerable.Range(0, 10_000).CountBy(seed => new SeededRandom(seed).Next(10)).ToArray();
        Assert.Equal(10, counts.Length);
        Assert.All(counts, count => Assert.InRange(count.Value, 880, 1120));
    }
}
