namespace KLBench.Tests;

/// <summary>Known answers at sizes where work is cut into chunks and shared over threads.</summary>
public class MidSizeTests
{
    public static IEnumerable<object[]> References =>
        from reference in Reference.MidSize
        from solver in new[] { "exact", "jt" }
        where solver == "exact" || reference.Name.StartsWith("hunt", StringComparison.Ordinal)
        select new object[] { reference.Name, solver };

    [Theory]
    [MemberData(nameof(References))]
    public void The_reference_is_matched_with_the_same_bits_on_one_thread_and_two(string name, string solver)
    {
        var reference = Reference.MidSize.Single(reference => reference.Name == name);

        var (alone, readouts) = reference.Instance.Solve(solver);
        var (threaded, threadedReadouts) = reference.Instance.Solve(solver, new SolverContext { Threads = 2 });

        Assert.Equal(reference.LogZ.Value, alone.LogZ.Value, 1e-9);
        Assert.All(reference.Readouts, expected => Close.Values(expected.Value, readouts[expected.Key]));
        Assert.Equal(alone.LogZ, threaded.LogZ);
        Assert.Equal(readouts, threadedReadouts);
    }

    [Theory]
    [InlineData("stag-hunt hunters=7,13,21,19 stags=3,10 hares=none T=4 lambda=3", 0, 0.1564906751)]
    [InlineData("stag-hunt N=225 T=1 lambda=0.1 hunters=72,184 stags=none hares=183", 0, 18.3905620958)]
    [InlineData("stag-hunt M=2 N=225 T=10 lambda=0.1", 7, 90.8871652037)]
    public void An_even_number_of_hunters_is_solved_rightly(string line, int seed, double logZ) =>
        Assert.Equal(logZ, Product.Create(line, seed).CreateChain().Solve().LogZ.Value, 1e-9);

    [Theory]
    [InlineData("two-walkers.toml", 0.5)]
    [InlineData("timed-from-zero.toml", 0.25)]
    public void A_chain_file_is_solved_rightly(string name, double z)
    {
        var instance =
            Product.Host.CreateInstance("chain", 0, $"file={Path.Combine(AppContext.BaseDirectory, "Data", "numbers", name)}");

        Close.LogZ(Math.Log(z), instance.Solve("exact").Solution);
        Close.LogZ(Math.Log(z), instance.Solve("jt").Solution);
    }
}
