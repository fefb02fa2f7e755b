using System.Globalization;
using System.Text;

namespace KLBench.Tests;

public sealed class RunTests : IDisposable
{
    private const string Sweep = """
        seeds = 2
        solvers = ["bp", "exact"]

        [[matrix]]
        problem = "stag-hunt"
        M = 4
        N = 16
        T = 2
        "λ" = [0.5, 10]

        [[matrix]]
        problem = "blocks-world"
        initial = "4,0,0,0"
        goal = "0,0,4,0"
        T = [7, 8, 8]
        seeds = 1
        solvers = ["exact"]
        """;

    private readonly Scratch scratch = new();

    [Fact]
    public void Each_run_is_a_row_scored_against_the_exact_solver()
    {
        var tool = Run(Sweep).AssertSucceeded();
        var rows = Tool.ReadCsv(scratch["out/runs.csv"]);
        Assert.Equal(10, rows.Count);
        Assert.Contains("1 infeasible", tool.Out, StringComparison.Ordinal);

        var hunts = rows.Where(row => row["problem"] == "stag-hunt").ToArray();
        Assert.Equal(2, hunts.DistinctBy(row => row["hunters"]).Count());
        foreach (var pair in hunts.GroupBy(row => row["instance"]).Select(group => group.ToDictionary(row => row["solver"])))
        {
            Assert.Equal(Number(pair["bp"]["logZ"]) - Number(pair["exact"]["logZ"]), Number(pair["bp"]["logZError"]));
        }

        var infeasible = rows.Single(row => row["status"] == "infeasible");
        Assert.Equal(
            ("7", "4,0,0,0", "", "0"),
            (infeasible["horizon"], infeasible["initial"], infeasible["logZ"], infeasible["logZError"]));
    }

    [Fact]
    public void Plans_and_regret_are_columns()
    {
        Run("solvers = ['bp', 'exact']\nplan = true\nrollouts = 20\n[[matrix]]\nproblem = 'blocks-world'\nlambda = 1")
            .AssertSucceeded();
        var rows = Tool.ReadCsv(scratch["out/runs.csv"]);
        Assert.All(rows, row => Assert.Equal(
            ("true", "0", 5), (row["planValid"], row["failedRollouts"], row["planStates"].Split(' ').Length)));
        Assert.Equal(Number(rows[0]["policyCost"]) - Number(rows[1]["cost"]), Number(rows[0]["regret"]), 1e-12);
        Assert.Equal(0, Number(rows[1]["regret"]), 1e-9);
    }

    [Fact]
    public void A_failed_run_is_a_row_and_not_a_failed_experiment()
    {
        Run("solvers = ['exact', 'bp']\n[[matrix]]\nproblem = 'stag-hunt'\nM = 8\nN = 49").AssertSucceeded();
        var rows = Tool.ReadCsv(scratch["out/runs.csv"]);
        Assert.Equal(["out-of-memory", "converged"], rows.Select(row => row["status"]));
        Assert.All(rows, row => Assert.Empty(row["logZError"]));
    }

    [Fact]
    public void An_earlier_table_is_kept()
    {
        scratch.Write("out/runs.csv", "earlier");
        Run(Sweep).AssertSucceeded();
        Assert.Equal("earlier", File.ReadAllText(scratch["out/runs.earlier.csv"]));
    }

    [Theory]
    [InlineData("utf-8")]
    [InlineData("utf-16")]
    [InlineData("utf-16BE")]
    public void A_file_saved_on_Windows_reads_the_same(string encoding)
    {
        var text = Sweep.Replace(" = ", "\t=\t", StringComparison.Ordinal).ReplaceLineEndings("\r\n\r\n");
        File.WriteAllText(scratch["saved.toml"], text, Encoding.GetEncoding(encoding));
        var clean = Harness.ExperimentFile.Read(scratch.Write("clean.toml", Sweep), Product.Host);
        var saved = Harness.ExperimentFile.Read(scratch["saved.toml"], Product.Host);
        Assert.Equal(clean.Runs.Select(run => run.Key), saved.Runs.Select(run => run.Key));
    }

    [Theory]
    [InlineData("seeds = 2", "seeds = ", "line 1", "not valid TOML")]
    [InlineData("seeds = 2", "seeds = 0", "line 1", "seeds '0'")]
    [InlineData("seeds = 2", "seed = 2", "line 1", "Did you mean 'seeds'?")]
    [InlineData("seeds = 2", "time-limit = 'long'", "line 1", "time-limit 'long'")]
    [InlineData("seeds = 2", "seeds = 2000000000", "experiment.toml", "may have 1,000,000")]
    [InlineData("\"bp\"", "\"pb\"", "line 2", "Did you mean 'bp'?")]
    [InlineData("\"bp\"", "“bp”", "line 2", "straight quotes")]
    [InlineData("stag-hunt", "stag", "line 5", "Did you mean 'stag-hunt'?")]
    [InlineData("M = 4", "M = 4\nM = 5", "line 7", "not valid TOML")]
    [InlineData("M = 4", "M = 4\nagents = 5", "line 4", "given twice")]
    [InlineData("M = 4", "M = [4, 9]", "line 4", "do not fit")]
    [InlineData("M = 4", "M = []", "line 6", "empty array")]
    [InlineData("\"λ\"", "λ", "line 9", "needs quotes")]
    [InlineData("0.5, 10", "0.5,\n-1", "line 10", "lambda must be")]
    [InlineData("\"4,0,0,0\"", "[4,0,0,0]", "line 13", "write a list as a string")]
    [InlineData("problem = \"blocks-world\"", "", "line 11", "needs a problem")]
    public void A_broken_file_is_refused_with_its_line_before_anything_runs(string good, string bad, string place, string cause)
    {
        Run(Sweep.Replace(good, bad, StringComparison.Ordinal)).AssertRefused(place, cause);
        Assert.False(Directory.Exists(scratch["out"]));
    }

    [Fact]
    public void A_legacy_code_page_is_refused_with_its_line()
    {
        File.WriteAllText(scratch["latin.toml"], "seeds = 2\nname = 'é'", Encoding.Latin1);
        Tool.Run("run", scratch["latin.toml"], "--out", scratch["out"]).AssertRefused("line 2", "Save the file as UTF-8");
    }

    [Fact]
    public void A_missing_file_is_refused() => Tool.Run("run missing.toml --out", scratch["out"]).AssertRefused("no such file");

    public void Dispose() => scratch.Dispose();

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private Tool Run(string text) => Tool.Run("run", scratch.Write("experiment.toml", text), "--out", scratch["out"]);
}
