using KLBench.Harness;
using static System.FormattableString;

namespace KLBench.Tests;

public sealed class ScoringTests : Lab
{
    // Z = 1000, with the marginal (0.25, 0.75).
    private const string Coin = "MARKOV 1 2 1 1 0 2 250 750";
    private const string OnCoin = "\n[[matrix]]\nfiles = 'coin.uai'";
    private const string Impossible = "\n[[matrix]]\nproblem = 'blocks-world'\ninitial = '4,0,0,0'\ngoal = '0,0,4,0'\nT = 3";

    public ScoringTests() => Scratch.Write("coin.uai", Coin);

    [Theory]
    [InlineData("stating:exact=true,log-z=6.9077", "jt has log Z = 6.90775527898; other has log Z = 6.9077")]
    [InlineData("stating:exact=true", "jt has log Z = 6.90775527898; other has Z = 0")]
    [InlineData("stating:exact=true,log-z=6.90775527898,uniform=true", "the marginals of jt and other differ by up to 0.25")]
    public void Certain_answers_that_differ_are_a_conflict_everywhere(string spec, string conflict)
    {
        var experiment =
            $"solvers = ['{spec},label=other', 'bp', 'jt']{OnCoin}\n[[matrix]]\nproblem = 'ising'\nsolvers = ['jt', 'bp']";

        var summary = Run(experiment).AssertSucceeded().Out;

        Assert.StartsWith("CONFLICT", summary, StringComparison.Ordinal);
        Assert.Contains($"coin.uai: {conflict}.", summary, StringComparison.Ordinal);
        Assert.All(Rows()[..3], row => Assert.Equal(
            (conflict, "", "", ""), (row["conflict"], row["reference"], row["logZError"], row["maxMarginalError"])));
        Assert.All(Rows()[3..], row => Assert.Equal(("", "jt"), (row["conflict"], row["reference"])));
        Assert.Equal(1, Run(experiment, "out", "--strict").ExitCode);
        Assert.Equal(0, Tool.Run("report", Scratch["out"], "--publish", Scratch["packed"]).ExitCode);
        Assert.Equal(1, Tool.Run("report --strict --where solver=bp", Scratch["packed"]).ExitCode);
        Assert.Contains("CONFLICT", File.ReadLines(Scratch["packed/README.md"]).ElementAt(2), StringComparison.Ordinal);
        Assert.Matches("</h1>\\s*<p class=\"alert\">CONFLICT", File.ReadAllText(Scratch["packed/report.html"]));
        Assert.Contains("% CONFLICT", File.ReadAllText(Scratch["packed/tables/summary.tex"]), StringComparison.Ordinal);

        // Without the wrong solver, the same records are scored again.
        Run($"solvers = ['bp', 'jt']{OnCoin}", "out", "--strict").AssertSucceeded();
        Assert.All(Rows(), row => Assert.Equal(("", "jt"), (row["conflict"], row["reference"])));
    }

    [Theory]
    [InlineData(3, "3.00004", false)]
    [InlineData(3, "3.00005", true)]
    [InlineData(3.0009, "3.000", false)]
    [InlineData(3.0011, "3.000", true)]
    [InlineData(3.02, "3", false)]
    [InlineData(3.03, "3", true)]
    [InlineData(434.2945, "434.294", false)]
    [InlineData(434.32, "434.294", true)]
    [InlineData(3, "-inf", true)]
    public void A_published_answer_is_allowed_its_last_digit_within_limits(double log10, string published, bool conflicts)
    {
        Scratch.Write("coin.uai.PR", $"PR\n{published}");
        var spec = Invariant($"stating:exact=true,log-z={log10 * Math.Log(10)}");

        var tool = Tool.Run($"solve --json --strict --solver {spec}", Scratch["coin.uai"], "--plugins", Plugins);

        Assert.Equal(conflicts ? 1 : 0, tool.ExitCode);
        Assert.Equal((conflicts, conflicts), (tool.Json["conflict"] is not null, tool.Json["logZError"] is null));
    }

    [Theory]
    [InlineData(5.25, 0.1, 0.25)]
    [InlineData(4.75, 0.1, 0)]
    [InlineData(5 - 1e-12, 0, 0)]
    [InlineData(4.75, 0.01, -0.25)]
    public void A_regret_is_negative_only_beyond_its_noise(double policyCost, double error, double regret)
    {
        var result = new RunResult { Status = SolveStatus.Converged, PolicyCost = new(policyCost, error, 100, 0) };
        Assert.Equal(regret, (Errors.None with { TrueLogZ = -5 }).RegretOf(result));
    }

    [Fact]
    public void The_reference_is_chosen_for_each_quantity_whatever_the_order()
    {
        double[][] rows = [[0.5, 0.5]];
        Claim[] claims =
        [
            new("a grid", 9, rows) { Caveat = "Only a grid." },
            new(Claim.Published, 1.00001, rows) { LogZDigit = 1e-5, MarginalDigit = 1e-5 },
            new("z", 1, null) { SolverName = "first", IsByExactMethod = true },
            new("b", 1 + 1e-12, rows) { SolverName = "second", IsByExactMethod = true },
            new("a", 1, rows) { SolverName = "approximate" },
        ];
        var random = new Random(1);
        for (var trial = 0; trial < 50; trial++)
        {
            random.Shuffle(claims);

            var truth = Truth.From(claims);

            Assert.Equal(("z", "b", null), (truth.OfLogZ.Source, truth.OfMarginals.Source, truth.Conflict));
        }
    }

    [Fact]
    public void An_exact_solver_without_marginals_does_not_hide_those_of_another_source()
    {
        Scratch.Write("coin.uai.MAR", "MAR 1 2 0.250 0.750");

        Run(Invariant($"solvers = ['stating:exact=true,log-z={Math.Log(1000)},label=own', 'bp']{OnCoin}"), "out", "--strict")
            .AssertSucceeded();

        Assert.Equal(("own", "published"), (Rows()[1]["reference"], Rows()[1]["marginalReference"]));
        Assert.NotEmpty(Rows()[1]["maxMarginalError"]);
    }

    [Theory]
    [InlineData("stating:log-z=-7", Impossible, "inf")]
    [InlineData("stating:exact=false", OnCoin, "-inf")]
    public void An_answer_on_the_wrong_side_of_Z_0_is_counted_as_wrong(string spec, string block, string error)
    {
        var summary = Run($"solvers = ['jt', '{spec}']{block}", "out", "--strict").AssertSucceeded().Out;
        Tool.Run("report --strict", Scratch["out"]).AssertSucceeded();

        Assert.Contains("1 wrong", summary, StringComparison.Ordinal);
        Assert.Equal([("0", "false"), (error, "true")], Rows().Select(row => (row["logZError"], row["wrong"])));
        Assert.Equal(
            [("1", "0", error == "inf" ? "1 infeasible" : ""), ("0", "inf", "1 wrong")],
            Tool.ReadCsv(Scratch["out/tables/summary.csv"])
                .Select(row => (row["converged"], row["absLogZError"], row["otherOutcomes"])));
    }

    [Fact]
    public void Marginals_say_that_Z_is_above_0()
    {
        Scratch.Write("coin.uai.MAR", "MAR 1 2 0.250 0.750");
        Tool Solve(string spec) => Tool.Run($"solve --json --strict --solver {spec}", Scratch["coin.uai"], "--plugins", Plugins);
        var onlyMarginals = new RunResult { Status = SolveStatus.Converged, Marginals = [[1]] };

        Assert.Equal("published has marginals, which need Z > 0; stating:exact=true has Z = 0", (string)Solve(
            "stating:exact=true").Json["conflict"]);
        Assert.True((bool)Solve("stating").AssertSucceeded().Json["wrong"]);
        Assert.True(Errors.Measure(onlyMarginals, Truth.From([new Claim("a", double.NegativeInfinity, [[1]])])) is
        { LogZ: double.PositiveInfinity, MaxMarginal: null });
    }

    [Fact]
    public void A_single_solve_says_that_it_is_wrong()
    {
        const string Line =
            "solve blocks-world initial=4,0,0,0 goal=0,0,4,0 T=3 --solver stating:log-z=-7 --reference exact --plugins";

        Assert.Contains("WRONG: Z = 0", Tool.Run(Line, Plugins).AssertSucceeded().Out, StringComparison.Ordinal);
        Assert.True((bool)Tool.Run(Line, Plugins, "--json").Json["wrong"]);
    }

    [Fact]
    public void Errors_against_a_grid_say_so_and_two_grids_never_conflict()
    {
        Run("solvers = ['exact', 'path-integral']\n[[matrix]]\nproblem = 'linear-quadratic'\nsteps = 4", "out", "--strict")
            .AssertSucceeded();
        Tool.Run("report", Scratch["out"]).AssertSucceeded();

        Assert.Contains("grid", Rows()[1]["referenceCaveat"], StringComparison.Ordinal);
        Assert.Contains("grid", File.ReadAllText(Scratch["out/tables/summary.md"]), StringComparison.Ordinal);
        Assert.Equal(
            new Truth(null, null, null), Truth.From([new Claim("a", double.NegativeInfinity, null) { Caveat = "A grid." }]));
        Assert.Null(Conflicts.Among([new Claim("a", 1, null) { Caveat = "A grid." }, new Claim("b", 2, null)]));
    }

    [SkippableTheory]
    [InlineData("wait", "timeout")]
    [InlineData("hang", "timeout")]
    [InlineData("throw", "crashed")]
    [InlineData("exit", "crashed")]
    public void A_first_solve_is_scored_whatever_becomes_of_its_plan(string then, string status)
    {
        Slow();
        var spec = $"stating:log-z=1,uniform=true,then={then}";
        var block = "[[matrix]]\nproblem = 'blocks-world'\ninitial = '3,3'\nT = 2";
        Run($"plan = true\n{block}\nsolvers = ['jt']\n{block}\ntime-limit = '1s'\nsolvers = ['{spec}']").AssertSucceeded();
        Tool.Run("report --rows solver --columns converged,absLogZError,maxMarginalError,planValid", Scratch["out"])
            .AssertSucceeded();

        var (run, row) = (Rows()[1], Tool.ReadCsv(Scratch["out/tables/table.csv"])[1]);
        Assert.Equal((status, "converged", "1"), (run["status"], run["solveStatus"], run["logZ"]));
        Assert.NotEmpty(run["maxMarginalError"]);
        Assert.Equal(
            ("1", run["logZError"].TrimStart('-'), run["maxMarginalError"], "0", $"1 {status} after the solve"),
            (row["converged"], row["absLogZError"], row["maxMarginalError"], row["planValid"], row["otherOutcomes"]));
    }

    [Fact]
    public void The_reference_is_marked_as_such_and_never_as_the_best()
    {
        Run("seeds = 8\nsolvers = ['jt', 'bp']\n[[matrix]]\nproblem = 'ising'\nside = 3").AssertSucceeded();
        Tool.Run("report --rows solver --columns absLogZError,maxMarginalError", Scratch["out"]).AssertSucceeded();

        var table = File.ReadAllText(Scratch["out/tables/table.md"]);
        Assert.Contains("| jt | 8 | ref. | ref. |", table, StringComparison.Ordinal);
        Assert.DoesNotContain("**", table, StringComparison.Ordinal);
    }

    [Fact]
    public void Two_chain_files_of_one_name_are_two_instances()
    {
        string Write(string folder, double q) =>
            Scratch.Write($"{folder}/deep/c.toml", Invariant($"horizon = 1\nstart = 'a'\ntransitions = [['a', 'a', {q}]]"));

        Run($"solvers = ['exact']\n[[matrix]]\nproblem = 'chain'\nfile = ['{Write("one", 0.5)}', '{Write("two", 1)}']")
            .AssertSucceeded();

        Assert.Equal(["one/deep/c.toml", "two/deep/c.toml"], Rows().Select(row => row["file"]));
        Assert.Equal(2, Rows().DistinctBy(row => row["instance"]).Count());
    }

    [Fact]
    public void Stored_records_of_two_models_with_one_name_are_not_pooled()
    {
        var record = MadeUp.Run("a", 0, 1, size: "c.toml");
        var other = record with { Key = new string('0', 32), Run = record.Run with { ModelHash = "other" } };

        Tool.Run("report --rows size", MadeUp.Store(Scratch["old"], "old", [record, other])).AssertSucceeded();

        Assert.Equal(["c.toml", "c.toml(2)"], Tool.ReadCsv(Scratch["old/tables/table.csv"]).Select(row => row["size"]));
    }
}
