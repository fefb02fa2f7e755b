using FsCheck;
using KLBench.Numerics;

namespace KLBench.Tests;

public class WideTests
{
    [Seeded(MaxTest = 2000)]
    public void Arithmetic_agrees_with_the_log_domain(NormalFloat first, NormalFloat second)
    {
        var (a, b) = (first.Get % 50 * 40, second.Get % 50 * 40);
        Assert.Equal(a + b, (Wide.Exp(a) * Wide.Exp(b)).Log(), 1e-11);
        Assert.Equal(a - b, (Wide.Exp(a) / Wide.Exp(b)).Log(), 1e-11);
        Assert.Equal(Trajectories.LogSum([a, b]), (Wide.Exp(a) + Wide.Exp(b)).Log(), 1e-11);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(double.Epsilon)]
    [InlineData(1e-300)]
    [InlineData(0.3)]
    [InlineData(double.MaxValue)]
    public void Every_double_is_kept(double value) => Assert.Equal(value, Wide.From(value).ToDouble());

    [Fact]
    public void Zero_stays_zero_and_adds_nothing()
    {
        var tiny = Wide.Exp(-1e9);
        Assert.True(((IWeight<Wide>)(default(Wide) * Wide.Exp(1e9))).Bounded().IsZero);
        Assert.Equal(-1e9, (default(Wide) + tiny).Log(), 1e-6);
    }

    [Fact]
    public void A_ratio_of_huge_weights_keeps_its_digits() =>
        Assert.Equal(Math.Exp(0.5), (Wide.Exp(1e9 + 0.5) / Wide.Exp(1e9)).ToDouble(), 1e-12);
}
