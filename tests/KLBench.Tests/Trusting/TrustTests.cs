using KLBench.Inference;

namespace KLBench.Tests;

public class TrustTests
{
    private static readonly Trust Steady = new(Mean: 10, Error: 0.01, Passes: 16) { Tolerance = 0.02 };
    private static readonly Trust Searched = Steady with { Found = double.NegativeInfinity };

    [Fact]
    public void Passes_that_agree_earn_nothing_without_a_search()
    {
        Assert.Equal((null, true), (Steady.StandardError, Steady.AwaitsSearch));
        Assert.Equal((0.01, null), (Searched.StandardError, Searched.Doubt));
    }

    [Fact]
    public void Bounds_that_leave_no_room_need_no_search()
    {
        Assert.Null((Steady with { Upper = 10.03 }).Doubt);
        Assert.NotNull((Steady with { Upper = 10.3 }).Doubt);
        Assert.Equal(0.004, (Steady with { Passes = 1, Lower = 9.998, Upper = 10.004 }).StandardError.Value, 1e-12);
    }

    [Fact]
    public void An_error_above_its_tolerance_stands_but_has_not_converged()
    {
        var rough = (Searched with { Error = 0.1 }).Judge(new ChainSolution { Status = SolveStatus.Converged });
        Assert.Equal((SolveStatus.NotConverged, 0.1), (rough.Status, rough.LogZStandardError));
    }

    [Fact]
    public void Too_few_passes_a_wide_spread_a_flaw_or_more_weight_leave_no_error()
    {
        Trust[] all =
        [
            Searched with { Passes = 15 }, Searched with { Error = 0.13 }, Searched with { Flaw = "Stuck." },
            Searched with { Found = 10.1 }, Searched with { Lower = 10.1 }, Searched with { Upper = 9.9 },
        ];
        Assert.All(all, trust => Assert.True(trust is { StandardError: null, Doubt: not null }));
        Assert.Equal([10, 10, 10, 10, 10.1, 9.9], all.Select(trust => trust.LogZ));
    }

    [Fact]
    public void Thinning_keeps_no_more_than_it_should_among_subnormal_weights()
    {
        foreach (var units in Enumerable.Range(1, 40))
        {
            double[] weights = [1, .. Enumerable.Range(0, 250).Select(at => (1 + (at % units)) * double.Epsilon)];
            Resampling.Thin(weights, 100, new(units));
            Assert.InRange(weights.Count(weight => weight > 0), 1, 101);
        }
    }
}
