using KLBench.Harness;
using KLBench.Reports;

namespace KLBench.Tests;

public class StatisticsTests
{
    private static readonly TableSpec Times = new("t", ["solver"]) { Columns = ["cpuSeconds"] };

    [Theory]
    [InlineData(5, 1, 5, 0.9375)]
    [InlineData(6, 1, 6, 0.96875)]
    [InlineData(10, 2, 9, 0.978515625)]
    [InlineData(20, 6, 15, 0.958610534668)]
    [InlineData(100, 40, 61, 0.964799799782)]
    public void A_median_lies_between_the_tabulated_order_statistics(int count, int low, int high, double confidence)
    {
        var estimate = Estimate.OfMedian(Enumerable.Range(1, count).Reverse().Select(value => (double)value));
        Assert.Equal(((count + 1) / 2.0, low, high), (estimate.Value, estimate.Low, estimate.High));
        Assert.Equal(confidence, estimate.Confidence, 1e-9);
    }

    [Fact]
    public void Shares_and_means_have_their_textbook_intervals()
    {
        Assert.Equal(Math.Pow(0.025, 0.1), Estimate.OfShare(10, 10).Low, 1e-6);
        Assert.Equal(0.187086, Estimate.OfShare(5, 10).Low, 1e-6);
        Assert.Equal(2 + (4.302653 / Math.Sqrt(3)), Estimate.OfMean([1, 2, 3]).High, 1e-5);
    }

    [Fact]
    public void A_failure_ranks_last_and_is_counted_in_view()
    {
        RunRecord[] runs = [.. MadeUp.Runs("a", 1, 2), MadeUp.Run("a", 2, 0.1, SolveStatus.Crashed)];
        var row = Assert.Single(TableMaker.Make(Times, runs).Rows);
        Assert.Equal(["a", "3", "2.00", "1 crashed"], row.Select(cell => cell.Text));
        Assert.Equal("[1.00, failed]†", row[2].Detail);
        Assert.Equal("failed", TableMaker.Make(Times, [.. runs, MadeUp.Run("a", 3, 0.1, SolveStatus.Timeout)]).Rows[0][2].Text);
        Assert.Equal(double.PositiveInfinity, Estimate.Of(Catalogue.Named("cost"), runs, isMean: true).Value);
    }

    [Fact]
    public void The_best_is_marked_only_where_the_data_support_it()
    {
        static string Best(params RunRecord[][] solvers) =>
            string.Concat(TableMaker.Make(Times, [.. solvers.SelectMany(runs => runs)]).Rows.Where(row => row[2].IsBest)
                .Select(row => row[0].Text));

        var slow = MadeUp.Runs("slow", 2, 3, 4, 5, 6, 7);
        var quick = MadeUp.Runs("quick", 1, 2, 3, 4, 5, 6);
        Assert.Equal("quick", Best(slow, quick));
        Assert.Equal("", Best(slow[..5], quick[..5]));
        Assert.Equal("", Best(slow, MadeUp.Runs("quick", 1, 2, 3, 4, 5, 9)));
        Assert.Equal("", Best(slow, quick, MadeUp.Runs("twin", 1, 2, 3, 4, 5, 6)));
        Assert.Equal(
            "",
            Best(slow, [.. quick.Select(run => run with { Result = run.Result with { Status = SolveStatus.NotConverged } })]));
        Assert.Equal("", Best(slow, [.. quick.Select(run => run with { Machine = run.Machine with { Processor = "other" } })]));
    }

    [Theory]
    [InlineData(null, true)]
    [InlineData("The goal is missed.", false)]
    public void A_quick_plan_is_the_best_only_if_it_is_valid(string? failure, bool isBest)
    {
        static RunRecord[] Plans(string solver, double seconds, string failure) =>
        [
            .. MadeUp.Runs(solver, 1, 1, 1, 1, 1, 1).Select(run => run with
            {
                Run = run.Run with { Steering = new Steering(Plan: true) },
                Result = run.Result with { PlanCpuSeconds = seconds, Plan = new Control.Plan([], 0, true, failure) },
            }),
        ];

        var quick = Plans("quick", 1, failure);
        Assert.Equal(isBest, SignTest.Winner(Catalogue.Named("planCpuSeconds"), [quick, Plans("slow", 2, null)]) == quick);
    }

    [Fact]
    public void Times_from_unlike_machines_are_kept_apart()
    {
        var runs = MadeUp.Runs("a", 1, 100);
        runs[1] = runs[1] with { Machine = runs[1].Machine with { Processor = "other" } };
        Assert.Equal(["1.00", "100"], TableMaker.Make(Times, runs).Rows.Select(row => row[3].Text));
        Assert.Equal(2, Sweep.Make(new ChartSpec("s", ChartKind.Sweep) { X = "size", Y = "cpuSeconds" }, runs).Curves.Length);
        Assert.Equal(2, ChartMaker.Make(new ChartSpec("p", ChartKind.Solved), runs, store: null).Length);
    }

    [Fact]
    public void A_profile_counts_each_instance_against_its_best_time()
    {
        RunRecord[] runs =
            [.. MadeUp.Runs("a", 1, 4, 3, 9), .. MadeUp.Runs("b", 2, 1), MadeUp.Run("b", 2, 0.1, SolveStatus.Timeout)];
        var curves = Profiles.Make(new ChartSpec("p", ChartKind.Profile), runs).Curves;
        Assert.Equal([(1, 2 / 3.0), (4, 1), (6, 1)], curves[0].Points.Select(point => (point.X, point.Y.Value)));
        Assert.Equal([(1, 1 / 3.0), (2, 2 / 3.0), (6, 2 / 3.0)], curves[1].Points.Select(point => (point.X, point.Y.Value)));
    }

    [Theory]
    [InlineData(1, false, new[] { 3.0, 6 })]
    [InlineData(2, false, new[] { 2.0 })]
    [InlineData(1, true, new[] { -6.0, -48 })]
    public void Derivatives_follow_each_instance(int order, bool isInverse, double[] expected)
    {
        var runs = from size in new[] { 1, 2, 4 }
                   from seed in new[] { 0, 1 }
                   select MadeUp.Run("a", seed, (size * size) + (100 * seed), size: FormattableString.Invariant($"{size}"));
        var spec = new ChartSpec("s", ChartKind.Sweep) { X = "size", Y = "cost", Derivative = order, IsInverse = isInverse };
        Assert.Equal(expected, Sweep.Make(spec, [.. runs]).Curves[0].Points.Select(point => point.Y.High));
    }

    [Theory]
    [InlineData("size=2|3.0", "2 3")]
    [InlineData("size != 2", "1 3")]
    [InlineData("size<2", "1")]
    [InlineData("size>=2", "2 3")]
    public void Filters_compare_numbers_as_numbers(string filter, string kept)
    {
        var runs = Filter.Apply([filter], [.. "123".Select(size => MadeUp.Run("a", 0, 1, size: size.ToString()))]);
        Assert.Equal(kept, string.Join(' ', runs.Select(run => run.Run.Cell["size"])));
    }
}
