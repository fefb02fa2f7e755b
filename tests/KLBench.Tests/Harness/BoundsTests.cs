using System.Text.Json;
using KLBench.Harness;
using KLBench.Reports;

namespace KLBench.Tests;

/// <summary>Scoring where no exact answer is known, and of answers that improve with time.</summary>
public sealed class BoundsTests : Lab
{
    // log Z = 6.9078.
    private const string OnCoin = "\n[[matrix]]\nfiles = 'coin.uai'";

    public BoundsTests() => Scratch.Write("coin.uai", "MARKOV 1 2 1 1 0 2 250 750");

    [Fact]
    public void An_error_is_at_least_the_distance_to_the_tightest_bounds_of_any_run()
    {
        const string Solvers =
            "['stating:log-z=5,lower=4,upper=8', 'stating:log-z=7,lower=6', 'stating:log-z=9.5,upper=10', 'stating']";

        var summary = Run($"solvers = {Solvers}{OnCoin}", "out", "--strict").AssertSucceeded().Out;

        Assert.Equal(["1", "0", "1.5", "inf"], Rows().Select(row => row["logZErrorAtLeast"]));
        Assert.Equal([("4", "8"), ("6", ""), ("", "10"), ("", "")], Rows().Select(row => (row["logZLower"], row["logZUpper"])));
        Assert.Equal(["false", "false", "false", "true"], Rows().Select(row => row["wrong"]));
        Assert.Contains("at least", summary, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("'jt', 'stating:log-z=8,lower=7,label=a'", "a has log Z >= 7; jt has log Z = 6.90775527898")]
    [InlineData("'stating:log-z=1,upper=2,label=b', 'stating:log-z=8,lower=7,label=a'", "a has log Z >= 7; b has log Z <= 2")]
    [InlineData("'stating:log-z=1,lower=3,upper=2,label=a'", "a has log Z >= 3; a has log Z <= 2")]
    [InlineData("'stating:exact=true,label=b', 'stating:log-z=1,lower=-900,label=a'", "a has log Z >= -900; b has Z = 0")]
    [InlineData("'jt', 'stating:log-z=7,lower=6.90775528,upper=6.90775528'", "")]
    public void Bounds_join_the_check_for_conflicts(string solvers, string conflict)
    {
        Assert.Equal(conflict.Length > 0 ? 1 : 0, Run($"solvers = [{solvers}]{OnCoin}", "out", "--strict").ExitCode);
        Assert.All(Rows(), row => Assert.Equal(conflict, row["conflict"]));
    }

    [Theory]
    [InlineData("log-z=3,lower=4,upper=8", 4, 1)]
    [InlineData("log-z=9,upper=8", 8, 1)]
    [InlineData("log-z=3.9999999999,lower=4", 4, 0)]
    [InlineData("log-z=3,lower=4,exact=true", 3, 0)]
    public void An_estimate_is_held_within_its_own_bounds(string settings, double logZ, int warnings)
    {
        var json = Tool.Run($"solve --json --solver stating:{settings}", Scratch["coin.uai"], "--plugins", Plugins).Json;

        Assert.Equal((logZ, warnings), ((double)json["logZ"], json["warnings"].AsArray().Count));
    }

    [Theory]
    [InlineData(0.5, 0.5)]
    [InlineData(0.003, null)]
    public void A_standard_error_that_a_bound_refutes_is_dropped(double stated, double? kept)
    {
        var result = new RunResult { Status = SolveStatus.Timeout, LogZ = 3, LogZLower = 4, LogZStandardError = stated };

        Assert.Equal(kept, SolutionCheck.HoldWithinBounds(result).LogZStandardError);
    }

    [SkippableTheory]
    [InlineData("7.0 PR-LOWER 6.950000", 1)]
    [InlineData("7.000000 PR-LOWER 6.91", 0)]
    public void A_bound_from_a_file_is_allowed_its_own_last_digit(string answer, int exitCode)
    {
        Skip.If(OperatingSystem.IsWindows(), "It needs a shell.");
        var command = JsonSerializer.Serialize(new[] { "sh", Scratch.Write("run.sh", $"echo PR {answer} > a.PR") });

        var tool =
            Tool.Run("solve --strict --reference jt", Scratch["coin.uai"], "--solver", $"external:command={command},log-base=e");

        Assert.Equal(exitCode, tool.ExitCode);
    }

    [Fact]
    public void Estimated_marginals_beside_a_bound_are_an_error_and_no_conflict()
    {
        Run($"solvers = ['jt', 'stating:log-z=7,lower=6,uniform=true']{OnCoin}", "out", "--strict").AssertSucceeded();
        Assert.Equal(0.25, JsonSerializer.Deserialize<double>(Rows()[1]["maxMarginalError"]), 1e-9);
        Tool.Run("report --strict", Scratch["out"]).AssertSucceeded();
    }

    [Fact]
    public void A_stopped_runs_finite_estimate_is_wrong_where_Z_is_0()
    {
        var stopped = MadeUp.Run("a", 0, 1, SolveStatus.Timeout);
        var errors = Errors.Measure(stopped.Result, Truth.From([new Claim("b", double.NegativeInfinity, null)]));

        Assert.Equal("timeout and wrong", (stopped with { Errors = errors }).Outcome);
    }

    [Fact]
    public void A_chosen_reference_stands_in_only_where_no_exact_answer_is_known()
    {
        const string Grid = "\n[[matrix]]\nproblem = 'ising'\nside = 3";

        var tool = Run($"reference = 'gibbs'\nsolvers = ['bp']{Grid}{Grid}\ncoupling = 0.1\nsolvers = ['bp', 'jt']");

        Assert.Contains("It is the estimate of gibbs", tool.AssertSucceeded().Out, StringComparison.Ordinal);
        Assert.Equal(["bp", "gibbs", "bp", "jt", "gibbs"], Rows().Select(row => row["solver"]));
        Assert.Equal(["gibbs", "gibbs", "jt", "jt", "jt"], Rows().Select(row => row["reference"]));
        Assert.Equal(Rows()[1]["logZStandardError"], Rows()[0]["referenceStandardError"]);
        Assert.All(["referenceStandardError", "referenceCaveat", "maxMarginalError"], name => Assert.NotEmpty(Rows()[0][name]));
        Assert.Equal(("", ""), (Rows()[2]["referenceStandardError"], Rows()[2]["referenceCaveat"]));
        Run($"reference = 'gibs'\nsolvers = ['bp']{Grid}").AssertRefused("line 1", "gibbs");
    }

    [Theory]
    [InlineData(0.5, true)]
    [InlineData(1.5, false)]
    [InlineData(2.5, true)]
    public void A_chosen_reference_that_a_bound_disproves_says_so(double estimate, bool isDisproved)
    {
        var chosen = new Claim("a", estimate, null) { IsChosen = true, Caveat = "An estimate." };

        var truth = Truth.From([chosen, new Claim("b", null, null) { Lower = 1, Upper = 2 }]);

        Assert.Equal((estimate, null), (truth.OfLogZ.LogZ, truth.Conflict));
        Assert.Equal(isDisproved, truth.OfLogZ.Caveat.Contains("outside certain bounds", StringComparison.Ordinal));
    }

    [Fact]
    public void A_stopped_run_is_scored_by_its_estimate_and_counted_as_stopped()
    {
        Run($"solvers = ['jt']{OnCoin}{OnCoin}\ntime-limit = '300ms'\nsolvers = ['stating:log-z=7,upper=8,overruns=true']")
            .AssertSucceeded();
        Tool.Run("report --rows solver --columns converged,cpuSeconds,absLogZError,logZUpper", Scratch["out"]).AssertSucceeded();

        Assert.Contains(
            "| 0/1 | failed | 0.0922 | 8.000 | 1 timeout |", File.ReadAllText(
                Scratch["out/tables/table.md"]), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("", -1, -1)]
    [InlineData(" --time-limit 1000s", 500, 1000)]
    [InlineData(" --time-limit 1000s --plan", 250, 500)]
    public void A_solver_sees_its_time_with_room_left_for_a_plan(string options, double least, double most)
    {
        var json = Tool.Run($"solve blocks-world --solver stating:log-z=0 --json{options} --plugins", Plugins).Json;

        Assert.InRange((double)json["diagnostics"]["secondsLeft"], least, most);
    }

    [Fact]
    public void The_error_at_a_time_is_that_of_the_last_estimate_by_then()
    {
        static RunRecord Improving(int seed) => MadeUp.Run("a", seed, seconds: 10) with
        {
            Errors = new Errors("b", 0.01, null, null) { TrueLogZ = 0 },
            Course = new([new(1, 0.5, null, 4 + seed, null), new(2, 0.9, null, null, null), new(3, 2, null, -1 - seed, null)]),
        };
        RunRecord[] runs = [Improving(0), Improving(1), Improving(2)];
        double? At(string time, RunRecord run) => Catalogue.Named($"absLogZError@{time}").Read(run);

        var curve = Assert.Single(Anytime.Make(new ChartSpec("c", ChartKind.Anytime), runs).Curves);

        Assert.Equal([double.PositiveInfinity, 4, 1, 0.01], "100ms 1s 5s 20s".Split(' ').Select(time => At(time, runs[0])));
        Assert.Null(At("1s", runs[0] with { Course = null }));
        Assert.Equal([5, 5, 5, 2, 2, 0.01], curve.Points.Select(point => point.Y.Value));
    }

    [Fact]
    public void A_published_folder_keeps_the_estimates_of_every_instance()
    {
        Scratch.Write("out/report.toml", "[[figure]]\nname = 'curve'\nkind = 'anytime'");

        Run("seeds = 3\nsolvers = ['jt', 'bp']\n[[matrix]]\nproblem = 'ising'", "out", "--publish", Scratch["packed"])
            .AssertSucceeded();
        Tool.Run("report", Scratch["out"]).AssertSucceeded();

        Assert.Equal(File.ReadAllText(Scratch["out/figures/curve.csv"]), File.ReadAllText(Scratch["packed/figures/curve.csv"]));
        Assert.All(Results.Read(
            Scratch["packed"], Assert.Fail).Records.Where(run => run.Solver == "bp"), run => Assert.NotEmpty(run.Course.Value));
    }

    [Fact]
    public void The_terminal_and_a_report_give_a_cell_the_same_figures()
    {
        const string Experiment = "seeds = 5\nplan = true\nsolvers = ['exact', 'bp']\n[[matrix]]\nproblem = 'blocks-world'";
        var lines = Run(Experiment, "out", "--full").Out.Split('\n');
        var records = Results.Read(Scratch["out"], Assert.Fail).Records;

        var printed = lines.Where(line => line.TrimStart().StartsWith("bp ", StringComparison.Ordinal))
            .Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries))
            .ToArray();

        IEnumerable<string> Reported(string[] measures)
        {
            var table = TableMaker.Make(new TableSpec("t", ["solver"]) { Columns = measures }, records);
            return table.Rows[1].Zip(table.Columns).Where(cell => cell.Second.IsMeasure).Select(cell => cell.First.Text);
        }

        string[] shared =
            ["converged", "solved", "planValid", "cost", "planCost", "absLogZError", "maxMarginalError", "cpuSeconds"];
        Assert.Equal(Reported([.. shared, "iterations", "peakMemoryBytes"]), printed[0][1..11]);

        // The short summary has the worst error and the worst time after their medians.
        Assert.Equal(Reported([.. shared, "peakMemoryBytes"]), printed[1].Where((_, place) => place is not (0 or 7 or 10)));
    }
}
