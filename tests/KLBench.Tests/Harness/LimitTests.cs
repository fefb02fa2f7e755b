using System.IO.Compression;
using System.Text;
using KLBench.Formats;
using KLBench.Harness;

namespace KLBench.Tests;

public sealed class LimitTests : Lab
{
    [Theory]
    [InlineData("blocks-world", "n=4 m=5 T=7")]
    [InlineData("blocks-world", "n=3 m=2 T=4 goal=random action=joint")]
    [InlineData("stag-hunt", "M=4 side=6 T=3")]
    [InlineData("stag-hunt", "M=2 side=4 T=1")]
    [InlineData("stag-hunt", "M=1 stag-count=2 T=2")]
    [InlineData("ising", "side=5")]
    [InlineData("chain", "file=robots.toml")]
    public void A_problem_states_the_true_size_of_its_graph(string problem, string settings)
    {
        var folder = Path.Combine(Checkout, "harness", "experiments", "own-problems");
        var instance = Product.Host.CreateInstance(
            problem, 0, [.. settings.Split(' ').Select(pair => pair.Replace("file=", $"file={folder}/", StringComparison.Ordinal))]);
        var (size, graph) = (instance.SizeOf(Views.FactorGraph), instance.CreateFactorGraph());
        Assert.Equal(
            [
                graph.Sizes.Count, graph.Sizes.Sum(), graph.Factors.Count, graph.Factors.Sum(factor => factor.Table.LogWeights.Length),
                graph.Factors.Sum(factor => SizeLimits.CountStates(factor.Table.Sizes)),
            ],
            new[] { size.Variables, size.States, size.Factors, size.Entries, size.DenseEntries });
    }

    [Theory]
    [InlineData("stag-hunt M=1000 N=40000 T=1000000", "y.fg", "The limit is 400,000,000")]
    [InlineData("blocks-world n=4 m=30 T=500000", "y.uai", "UAI lists every zero")]
    public void An_export_past_the_limit_is_refused_before_it_is_built(string instance, string name, string cause)
    {
        var before = GC.GetAllocatedBytesForCurrentThread();
        Tool.Run($"export {instance} --out", Scratch[name]).AssertRefused(cause);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 200 << 20);
    }

    [Fact]
    public void A_graph_past_the_memory_limit_is_refused_before_it_is_built()
    {
        const string Experiment = "memory-limit = '4GB'\nsolvers = ['bp']\n[[matrix]]\nproblem = 'blocks-world'\nn = 200\nm = 1000";
        Assert.Contains("line 3: A factor graph of 20,100,200 variables", Run(Experiment, "out", "--dry-run").Error, StringComparison.Ordinal);
        Run(Experiment).AssertSucceeded();
        Assert.Equal("out-of-memory", Assert.Single(Rows())["status"]);
        Assert.Matches("would need at least .* GB with its marginals", Rows()[0]["message"]);
    }

    [SkippableFact]
    public void A_gzip_is_measured_before_it_is_held()
    {
        Slow();
        byte[] spaces = Zip(Encoding.ASCII.GetBytes(new string(' ', 16 << 20)));
        void AssertRefused(string start, int members, string cause)
        {
            File.WriteAllBytes(
                Scratch["a.uai.gz"], [.. Zip(Encoding.ASCII.GetBytes(start)), .. Enumerable.Repeat(spaces, members).SelectMany(part => part)]);
            var before = GC.GetAllocatedBytesForCurrentThread();
            Assert.Contains(cause, Assert.Throws<InputException>(() => ModelFile.Read(Scratch["a.uai.gz"])).Message, StringComparison.Ordinal);
            Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 30 << 20);
        }

        AssertRefused("MARKOV", members: 300, "more than the limit of 1 GB");
        AssertRefused("MARKOV 1 2000000000", members: 40, "1 to 10000000");
    }

    [Fact]
    public void Tables_that_pass_the_limit_together_are_refused_before_any_is_filled()
    {
        var names = Enumerable.Range(0, 30).Select(index => $"v{index}").ToArray();
        var text = string.Concat(names.Select(name => $"variable {name} {{ type discrete [2] {{ a, b }}; }}\n"))
            + string.Concat(names[25..].Select(name => $"probability ({name} | {string.Join(',', names[..24])}) {{ default 1 0; }}\n"));
        var before = GC.GetAllocatedBytesForCurrentThread();
        var error = Assert.Throws<InputException>(() => ModelFile.Read(Scratch.Write("a.bif", text)));
        Assert.Contains("line 33: the tables have more than the limit", error.Message, StringComparison.Ordinal);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 5 << 20);
    }

    [SkippableFact]
    public void A_run_that_is_estimated_to_fit_stays_within_the_limit_through_its_plan()
    {
        Slow();
        Tool.Run("solve blocks-world initial=10,5,5,4,6 goal=1,2,3,4,20 T=1303 lambda=3 --solver exact --plan --rollouts 2 "
            + "--memory-limit 150MB --threads 2").AssertSucceeded();
    }

    [Fact]
    public void The_dry_run_counts_building_warming_up_and_stopping()
    {
        // Each run: 30 s, and three times 8 + 2 s. Three runs on two jobs take two rounds.
        var tool = Run("time-limit = '8s'\nseeds = 3\nsolvers = ['jt']\n[[matrix]]\nproblem = 'ising'", "out", "--dry-run", "--jobs", "2");
        Assert.Matches(@"Worst case: 2 min\b.*\s+time limits make 16 s", tool.Out.ReplaceLineEndings(" "));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Lost_marginals_are_pointed_out_and_made_again(bool isDeleted)
    {
        const string Experiment = "solvers = ['jt', 'bp']\n[[matrix]]\nproblem = 'ising'\nside = 3";
        Run(Experiment).AssertSucceeded();
        var before = Answers("out");
        var path = Directory.GetFiles(Scratch["out/marginals"], "*.gz", SearchOption.AllDirectories)[0];
        var bytes = File.ReadAllBytes(path);
        bytes[^12] ^= 1;
        File.Delete(path);
        if (!isDeleted)
        {
            File.WriteAllBytes(path, bytes);
        }

        Assert.Contains("missing or damaged", Run(Experiment, "out", "--collect").Error, StringComparison.Ordinal);
        Assert.Contains("1 of 2 runs to do", Run(Experiment).AssertSucceeded().Error, StringComparison.Ordinal);
        Assert.True(MarginalsFile.IsWhole(path));
        Assert.Equal(before, Answers("out"));
    }

    [Fact]
    public void Many_marginals_reach_the_store_as_a_file()
    {
        const int States = ResultPacker.MostSent + 1;
        Scratch.Write("wide.uai", $"MARKOV 2 2 {States} 1 1 0 2 1 3");
        Scratch.Write("wide.evid", "1 1 5");
        Run("solvers = ['jt']\n[[matrix]]\nfiles = 'wide.uai'").AssertSucceeded();
        var stored = new RecordStore(Scratch["out"], Assert.Fail).FindMarginals(Rows()[0]["key"]);
        Close.Rows([[0.25, 0.75], [.. Enumerable.Range(0, States).Select(state => state == 5 ? 1.0 : 0)]], stored.Rows);
        Assert.Equal([1], stored.Observed);
    }

    [SkippableFact]
    public async Task Output_goes_through_a_link_and_into_a_pipe()
    {
        Skip.If(OperatingSystem.IsWindows(), "It makes a link and a named pipe.");
        File.CreateSymbolicLink(Scratch["link.uai"], Path.GetFileName(Scratch.Write("real.uai", "old")));
        Tool.Run("export ising side=2 --out", Scratch["link.uai"]).AssertSucceeded();
        Assert.Equal("real.uai", new FileInfo(Scratch["link.uai"]).LinkTarget);
        Tool.Run("export", Scratch["real.uai"], "--out", Scratch["link.uai"]).AssertRefused("is an input");

        Call("mkfifo", "pipe.uai");
        var read = Task.Run(() => Call("cat", "pipe.uai"));
        Tool.Run("export ising side=2 --out", Scratch["pipe.uai"]).AssertSucceeded();
        Assert.Equal(File.ReadAllText(Scratch["real.uai"]), await read);
        Call("test", "-p", "pipe.uai");
    }

    private static byte[] Zip(byte[] bytes)
    {
        using var packed = new MemoryStream();
        using (var zipper = new GZipStream(packed, CompressionLevel.Optimal))
        {
            zipper.Write(bytes);
        }

        return packed.ToArray();
    }
}
