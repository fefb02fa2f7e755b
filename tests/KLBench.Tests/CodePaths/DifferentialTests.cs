using KLBench.Differential;

namespace KLBench.Tests;

/// <summary>The first seeds of the differential test, which take each family with one to five agents twice.</summary>
public class DifferentialTests
{
    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, 30)];

    [SkippableTheory]
    [MemberData(nameof(Seeds))]
    public void Exact_jt_and_the_plain_version_agree(int seed)
    {
        if (seed > 5 || seed == 4)
        {
            Lab.Slow();
        }

        var problem = Draw.Problem(seed);

        var tally = Comparison.Run(Product.Host, problem);

        Assert.InRange(tally.Solves, 7, 9);
        Assert.True(tally.HasJunctionTree || problem is not Hunt);
    }
}
