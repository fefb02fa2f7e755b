using KLBench.Cli;
using KLBench.Harness;
using KLBench.Reports;

namespace KLBench.Tests;

public sealed class SolvedTests : Lab
{
    private const SolveStatus Converged = SolveStatus.Converged;
    private const SolveStatus Unconverged = SolveStatus.NotConverged;

    private static readonly Dictionary<string, Claim[]> Knowledge = new()
    {
        ["nothing"] = [],
        ["exact"] = [new("jt", 10, null)],
        ["zero"] = [new("jt", double.NegativeInfinity, null)],
        ["lower"] = [new("mf", null, null) { Lower = 10 }],
        ["upper"] = [new("trw", null, null) { Upper = 10 }],
        ["tight"] = [new("mf", null, null) { Lower = 9.95 }, new("trw", null, null) { Upper = 10.05 }],
        ["chosen"] = [new("smc", 10, null) { IsChosen = true, Caveat = "An estimate.", StandardError = 0.1 }],
        ["disproved"] = [new("smc", 5, null) { IsChosen = true, Caveat = "An estimate." }, new("mf", null, null) { Lower = 9 }],
        ["grid"] = [new("exact", 10, null) { Caveat = "A grid." }],
        ["file"] = [new(Claim.Published, 10, null) { Caveat = "An estimate." }],
    };

    [Theory]
    [InlineData("exact", Converged, 10.09, "Certainly")]
    [InlineData("exact", Converged, 9.89, "No")]
    [InlineData("exact", Converged, null, "No")]
    [InlineData("exact", Unconverged, 9.95, "Certainly")]
    [InlineData("exact", SolveStatus.Timeout, 10.0, "No")]
    [InlineData("exact", SolveStatus.Infeasible, null, "No")]
    [InlineData("zero", SolveStatus.Infeasible, null, "Certainly")]
    [InlineData("zero", Converged, 1.0, "No")]
    [InlineData("lower", Converged, 9.89, "No")]
    [InlineData("lower", Converged, 9.91, "Presumably")]
    [InlineData("upper", Converged, 1010.0, "No")]
    [InlineData("tight", Unconverged, 10.0, "Certainly")]
    [InlineData("tight", Converged, 10.1, "Presumably")]
    [InlineData("chosen", Converged, 10.35, "Presumably")]
    [InlineData("chosen", Converged, 10.45, "No")]
    [InlineData("disproved", Converged, 10.0, "Presumably")]
    [InlineData("file", Converged, 20.0, "Presumably")]
    [InlineData("nothing", Converged, 1.0, "Presumably")]
    [InlineData("nothing", Unconverged, 1.0, "No")]
    public void Solved_means_right_as_far_as_that_is_known(string known, SolveStatus status, double? logZ, string solved) =>
        Assert.Equal(solved, Solving.Judge(Answer("a", 0, logZ, known, status)).ToString());

    [Theory]
    [InlineData("lower", "No")]
    [InlineData("tight", "Certainly")]
    public void An_answer_that_is_just_its_own_bound_is_not_presumed_right(string known, string solved)
    {
        var run = Answer("mf", 0, 10, known);
        Assert.Equal(solved, Solving.Judge(run with { Result = run.Result with { LogZLower = 10 } }).ToString());
    }

    [Theory]
    [InlineData("grid", null, "No")]
    [InlineData("grid", 0.01, "Presumably")]
    [InlineData("chosen", 0.01, "No")]
    public void Only_a_stand_in_with_a_standard_error_disproves_an_estimate_with_one(string known, double? error, string solved)
    {
        var run = Answer("sampler", 0, 20, known);
        Assert.Equal(solved, Solving.Judge(run with { Result = run.Result with { LogZStandardError = error } }).ToString());
    }

    [Theory]
    [InlineData("exact", 10, "Only near solved them all.")]
    [InlineData("exact", 11, "No solver solved them all.")]
    [InlineData("upper", 10, "Only near may have solved them all.")]
    public void A_solver_that_converges_far_off_is_not_in_the_running(string known, double logZ, string verdict)
    {
        RunRecord[] runs = [.. Series("near", known, logZ, logZ), .. Series("far", known, 10, 1010)];

        Assert.Equal(verdict, Verdict.On(Assert.Single(InstanceGroup.Of(runs.Select(run => run.Run), runs))));
    }

    [Theory]
    [InlineData("", "0.1", "0.25")]
    [InlineData("solved-within = 0.01", "0.01", "0")]
    [InlineData("solved-within = 2", "2", "0.75")]
    public void Tables_and_figures_count_the_answers_within_the_layouts_distance(string layout, string nats, string share)
    {
        MadeUp.Store(Scratch["out"], "test", Series("mf", "exact", 9.95, 9.5, 8.5, -102));
        Scratch.Write("out/report.toml", layout);

        Tool.Run("report", Scratch["out"]).AssertSucceeded();

        var row = Assert.Single(Tool.ReadCsv(Scratch["out/tables/summary.csv"]));
        Assert.Equal(("1", share), (row["converged"], row["solved"]));
        Assert.All(["solved", "profile"], kind =>
            Assert.Equal(share, Tool.ReadCsv(Scratch[$"out/figures/toy-{kind}.csv"])[^1]["share solved"]));
        Assert.Contains($"within {nats} nat of", File.ReadAllText(Scratch["out/README.md"]), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("0")]
    [InlineData("'wide'")]
    public void The_distance_is_a_positive_number(string value)
    {
        MadeUp.Store(Scratch["out"], "test", Series("mf", "exact", 10));
        Scratch.Write("out/report.toml", $"solved-within = {value}");

        Tool.Run("report", Scratch["out"]).AssertRefused("line 1", "solved-within");
    }

    [Fact]
    public void The_accuracy_figure_counts_the_instances_of_each_reference()
    {
        RunRecord[] runs = [Answer("jt", 0, 10, "exact"), Answer("jt", 1, 11, "file"), Answer("jt", 2, 11, "file")];

        Assert.Contains(
            "is the published answer on 2 instances; jt on 1 instance.",
            Accuracy.Make(new ChartSpec("a", ChartKind.Accuracy), runs).Caption,
            StringComparison.Ordinal);
    }

    private static RunRecord[] Series(string solver, string known, params double[] logZs) =>
        [.. logZs.Select((logZ, seed) => Answer(solver, seed, logZ, known))];

    private static RunRecord Answer(string solver, int seed, double? logZ, string known, SolveStatus status = Converged)
    {
        var run = MadeUp.Run(solver, seed, 1 + seed, status);
        var result = run.Result with { LogZ = logZ };
        return run with { Result = result, Errors = Errors.Measure(result, Truth.From(Knowledge[known])) };
    }
}
