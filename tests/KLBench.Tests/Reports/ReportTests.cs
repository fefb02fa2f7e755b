using System.Xml.Linq;
using KLBench.Harness;

namespace KLBench.Tests;

public sealed class ReportTests : Lab
{
    private const string Experiment = """
        seeds = 2
        plan = true
        solvers = ["exact", "bp"]
        [[matrix]]
        problem = "blocks-world"
        T = [3, 5]
        lambda = 1
        [[matrix]]
        problem = "stag-hunt"
        M = 2
        side = 4
        """;

    public static TheoryData<string> Published =>
        [.. Directory.GetDirectories(Path.Combine(Checkout, "results")).Select(Path.GetFileName)];

    [Fact]
    public void A_run_becomes_tables_figures_and_a_page_that_its_packed_records_give_again()
    {
        Run(Experiment, "out", "--publish", Scratch["packed"]).AssertSucceeded();
        Scratch.Write("out/README.md", "mine");
        Assert.Contains(
            "README.earlier.md", Tool.Run("report", Scratch["out"]).AssertSucceeded().Error, StringComparison.Ordinal);
        Assert.Equal("mine", File.ReadAllText(Scratch["out/README.earlier.md"]));
        Assert.Equal(File.ReadAllText(Scratch["packed/report.html"]), File.ReadAllText(Scratch["out/report.html"]));
        Tool.Run("compare", Scratch["out"], Scratch["packed"]).AssertSucceeded();
        Run(Experiment, "packed").AssertRefused("published results");

        string[] figures = ["blocks-world-cpuSeconds-horizon", "blocks-world-trace", "blocks-world-error-time", "solved", "profile",
            "blocks-world-exact-heights", "blocks-world-bp-actions", "stag-hunt-exact-board"];
        Assert.All(figures, name => Assert.Equal("svg", XDocument.Load(Scratch[$"out/figures/{name}.svg"]).Root.Name.LocalName));
        Assert.All(figures, name => Assert.NotEmpty(Tool.ReadCsv(Scratch[$"out/figures/{name}.csv"])));

        Tool.Run("report --rows horizon --columns logZ --where solver=exact --where seed=1 --plot cost:horizon", Scratch["out"])
            .AssertSucceeded();
        var expected = Rows()
            .Where(row => row["solver"] == "exact" && row["seed"] == "1")
            .Select(row => (row["horizon"], row["logZ"]));
        Assert.Equal(expected, Tool.ReadCsv(Scratch["out/tables/table.csv"]).Select(row => (row["horizon"], row["logZ"])));
        Assert.False(File.Exists(Scratch["out/tables/summary.csv"]));
        Assert.Equal(
            ["cost-horizon.csv", "cost-horizon.pdf", "cost-horizon.svg"],
            Directory.GetFiles(Scratch["out/figures"]).Select(Path.GetFileName).Order(StringComparer.Ordinal));
    }

    [Fact]
    public void A_report_opens_with_solvers_on_the_same_instances_and_a_pooled_table_prints_its_warning()
    {
        RunRecord[] runs =
        [
            MadeUp.Run("a", 0, 1), MadeUp.Run("b", 0, 2),
            MadeUp.Run("a", 0, 100, size: "9"), MadeUp.Run("c", 0, 300, size: "9"),
        ];
        Scratch.Write("out/report.toml", "[names]\nd = 'D'");

        var report = Tool.Run("report", MadeUp.Store(Scratch["out"], "toy", runs)).AssertSucceeded();

        Assert.Equal(
            ["toy size=1 a 1", "toy size=1 b 2", "toy size=9 a 100", "toy size=9 c 300"],
            Tool.ReadCsv(Scratch["out/tables/overview.csv"])
                .Select(row => $"{row["instances"]} {row["solver"]} {row["cpuSeconds"]}"));
        Assert.Contains("| toy, size = 9 | a |", File.ReadAllText(Scratch["out/README.md"]), StringComparison.Ordinal);
        Assert.Contains(File.ReadLines(Scratch["out/tables/summary.compact.tex"]), line =>
            !line.StartsWith('%') && line.Contains("did not all run", StringComparison.Ordinal));
        Assert.Contains("names 'd'", report.Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("blocks-world initial=4,0,0,0 goal=0,0,4,0 T=8 --solver exact --plan", "heights", "2", "8", "4")]
    [InlineData("blocks-world initial=4,0,0,0 goal=0,0,4,0 T=8 --solver jt", "actions", "0 left", "0", "0.5")]
    [InlineData("stag-hunt side=5 hunters=1,22 stags=12 hares=0 T=3 lambda=0.1 --solver bp", "board", "2", "2", "2")]
    public void Solve_draws_the_solution(string line, string picture, string row, string column, string value)
    {
        Tool.Run($"solve {line} --write-pictures", Scratch["pictures"]).AssertSucceeded();
        var cells = Tool.ReadCsv(Scratch[$"pictures/{picture}.csv"]).Select(cell => cell.Values.ToArray()[1..]);
        Assert.Contains(["", column, row, value], cells);
        Assert.Contains(
            XDocument.Load(Scratch[$"pictures/{picture}.svg"]).Descendants(), element => element.Value is "time" or "column");
    }

    [Fact]
    public void Solve_draws_sampled_paths()
    {
        Tool.Run("solve linear-quadratic steps=4 --solver path-integral --write-pictures", Scratch["pictures"]).AssertSucceeded();
        Assert.Equal(24 * 5, Tool.ReadCsv(Scratch["pictures/paths-x0.csv"]).Count(row => row["series"] == "sampled path"));
    }

    [Theory]
    [InlineData("--rows sise", "", "size")]
    [InlineData("--columns cpuSecond", "", "cpuSeconds")]
    [InlineData("--where solver", "", "must look like")]
    [InlineData("--where solver=b", "", "No run has solver=b")]
    [InlineData("--plot cost", "", "a measure and a field")]
    [InlineData("--plot regret:size", "", "No run has what")]
    [InlineData("", "\n[[table]]\nname = 't'\nrow = 'size'", "line 4")]
    [InlineData("", "\n[[table]]\nname = 't'\nrows = 'sise'", "line 2")]
    [InlineData("", "[[figure]]\nname = 'f'\nx = 'size'", "needs y")]
    [InlineData("", "[[figure]]\nname = 'f'\nkind = 'profiles'", "line 3")]
    [InlineData("", "\nwidth = 8", "line 2: width is '8'")]
    [InlineData("", "legend = 'top'", "top-left")]
    [InlineData("", "names = 'a'", "starts with [names]")]
    [InlineData("", "[styles]\na = { colour = 'red' }", "line 2: colour is 'red'")]
    [InlineData("", "[styles]\na = 'red'", "must look like")]
    [InlineData("", "height = '50pt'\nfont-size = 20", "no room for the plot")]
    [InlineData("", "[names]\na = 'x'\nsize = 'x'", "line 3: size needs a name of its own")]
    [InlineData("", "[[figure]]\nname = 'f'\nkind = 'accuracy'", "an exact solver or a reference")]
    [InlineData("", "[[figure]]\nname = 'f'\nx = 'size'\ny = 'logZ'\ny-scale = 'log'", "cannot be log")]
    public void A_wrong_request_is_refused_before_anything_is_written(string options, string layout, string phrase)
    {
        MadeUp.Store(Scratch["out"], "toy", MadeUp.Runs("a", 1));
        Scratch.Write("out/report.toml", layout);
        Tool.Run($"report {options}".Trim(), Scratch["out"]).AssertRefused(phrase);
        Assert.False(Directory.Exists(Scratch["out/tables"]));
    }

    [Theory]
    [MemberData(nameof(Published))]
    public void The_published_tables_follow_from_the_published_records(string name)
    {
        var folder = Path.Combine(Checkout, "results", name);
        var warnings = Tool.Run("report", folder, "--out", Scratch["again"]).AssertSucceeded().Error;
        Assert.Empty(warnings);
        Assert.All(Directory.GetFiles(Path.Combine(folder, "tables"), "*.md"), table =>
            Assert.Equal(File.ReadAllText(table), File.ReadAllText(Scratch[$"again/tables/{Path.GetFileName(table)}"])));
    }
}
