using System.Text.RegularExpressions;
using KLBench.Cli;
using KLBench.Harness;

namespace KLBench.Tests;

public class SummaryTests
{
    private static readonly double[] Quick = [1, 1, 1, 1, 1, 1, 1, 1];
    private static readonly double[] Slow = [4, 4, 4, 4, 4, 4, 4, 4];

    [Fact]
    public void The_verdict_gives_the_price_of_the_faster_solver() => Assert.Contains(
        "=> Most accurate: sure. Fastest: rough, 4 times as fast and up to 0.0700 nats off.",
        Summarize([.. Exact("sure", Slow), .. Rough("rough", Quick)]),
        StringComparison.Ordinal);

    [Theory]
    [InlineData(SolveStatus.Timeout)]
    [InlineData(SolveStatus.Crashed)]
    [InlineData(SolveStatus.NotConverged, 0.11)]
    [InlineData(SolveStatus.Converged, 0.11)]
    public void A_solver_that_fails_on_one_instance_is_not_recommended(SolveStatus status, double error = 0)
    {
        var rough = Rough("rough", Quick);
        rough[^1] = rough[^1] with { Result = rough[^1].Result with { Status = status }, Errors = Scored(error) };
        Assert.Contains("=> Only sure solved them all.", Summarize([.. Exact("sure", Slow), .. rough]), StringComparison.Ordinal);
    }

    [Fact]
    public void The_verdict_says_when_a_solver_is_left_out_for_its_steering_alone()
    {
        var rough = Rough("rough", Quick);
        var late = rough[^1].Result with { Status = SolveStatus.Timeout, FirstStatus = SolveStatus.Converged };
        rough[^1] = rough[^1] with { Result = late };
        var text = Summarize([.. Exact("sure", Slow), .. rough]);
        Assert.Contains("=> Only sure solved them all, steering included.", text, StringComparison.Ordinal);
    }

    [Fact]
    public void A_solver_is_compared_only_on_the_instances_that_it_ran()
    {
        var hard = MadeUp.Run("sure", 0, 900, size: "2");
        var text = Summarize([.. Exact("sure", Quick), .. Rough("rough", Slow), hard]);
        Assert.Matches(@"toy size=1: 8 instances\s+sure +8/8 .*\s+rough +8/8 .*\s+=> Most accurate and fastest: sure\.", text);
        Assert.Matches(@"toy size=2: 1 instance, with no log Z to score against\s+sure +1/1 ", text);
    }

    [Fact]
    public void A_cost_says_how_many_runs_it_rests_on()
    {
        var rough = Rough("rough", Slow);
        rough[0] = Failed(rough[0], "gone");
        Assert.Contains("4.000 [7]", Summarize([.. Exact("sure", Slow), .. rough]), StringComparison.Ordinal);
    }

    [Fact]
    public void Rounding_noise_has_no_sign() => Assert.Equal("0.0000", Figures.Fixed(-7e-15));

    [Fact]
    public void There_is_no_verdict_while_runs_are_missing()
    {
        RunRecord[] all = [.. Exact("sure", Slow), .. Rough("rough", Quick)];
        Assert.Contains("=> No verdict with 1 run to go", Summarize(all[..^1], planned: all), StringComparison.Ordinal);
    }

    [Fact]
    public void A_few_instances_do_not_show_which_is_fastest() => Assert.Contains(
        "Too few instances to name the fastest.",
        Summarize([.. Exact("sure", Slow[..3]), .. Rough("rough", Quick[..3])]),
        StringComparison.Ordinal);

    [Fact]
    public void Time_lost_on_a_hard_instance_is_not_hidden_by_the_median()
    {
        var text = Summarize([.. Exact("sure", [.. Quick, 500]), .. Rough("rough", [.. Slow, 4])]);
        Assert.Matches(@"sure +9/9 .* 1\.00 +500 ", text);
        Assert.Contains("Least time in total: rough.", text, StringComparison.Ordinal);
    }

    [Fact]
    public void Errors_that_cover_only_the_easy_instances_say_so()
    {
        RunRecord[] hard = [MadeUp.Run("a", 9, 1), MadeUp.Run("b", 9, 1)];
        var text = Summarize([.. Rough("a", Quick), .. Rough("b", Quick), .. hard]);
        Assert.Contains("9 instances, with errors known on only 8", text, StringComparison.Ordinal);
        Assert.DoesNotContain("Most accurate", text, StringComparison.Ordinal);
    }

    [Fact]
    public void Costs_of_unlike_cells_are_not_pooled()
    {
        Assert.Contains("cost", Summarize([MadeUp.Run("a", 0, 1), MadeUp.Run("a", 1, 2)]), StringComparison.Ordinal);
        Assert.DoesNotContain(
            "cost", Summarize([MadeUp.Run("a", 0, 1), MadeUp.Run("a", 0, 2, size: "2")]), StringComparison.Ordinal);
    }

    [Fact]
    public void Failures_are_grouped_by_their_cause_and_point_to_the_rest()
    {
        string[] causes = ["It needs 3 GB.", "It needs 512.5 MB.", "One.", "Two.", "Three."];
        RunRecord[] runs = [.. causes.Select((cause, seed) => Failed(MadeUp.Run("a", seed, 1), cause))];
        var text = Summarize(runs);
        Assert.Matches(@"2 crashed \(a\), first on toy size=1 seed=0:\s+It needs 3 GB\.\s+Its log is in out.records", text);
        Assert.Contains("1 more run failed otherwise: see --full", text, StringComparison.Ordinal);
        Assert.Contains("Three.", Summarize(runs, isFull: true), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void No_row_breaks_at_any_width(bool isFull)
    {
        var filler = string.Concat(Enumerable.Repeat("setting=0.123,", 6));
        string[] solvers =
        [
            .. Enumerable.Range(0, 27).Select(number => $"long:{filler}n={number},{filler}last=1"),
            string.Concat(Enumerable.Repeat("信念伝播", 20)), "tab\tand\nline", new string('x', 200),
        ];
        string[] sizes = ["1", $"models/{new string('模', 70)}.uai"];
        RunRecord[] runs =
        [
            .. from size in sizes
               from solver in solvers
               select MadeUp.Run(solver, 0, 4321.5, size: size) with { Errors = new Errors("sure", 0.125, 0.25, null) },
        ];
        runs[0] = Failed(runs[0], string.Join(' ', solvers));
        foreach (var width in Enumerable.Range(80, 41).Concat([160, 400]))
        {
            var lines = Summarize(runs, width, isFull).Split('\n');
            Assert.All(lines, line => Assert.InRange(line.Sum(letter => letter is >= '一' and <= '鿿' ? 2 : 1), 0, width));

            // Each row has a name of its own, its share of converged runs and its time, all whole and on one line.
            var rows = lines.Select(line => Regex.Match(line, @"^(.*?) +[012]/[12] .* (432[12]|failed) "))
                .Where(row => row.Success)
                .ToArray();
            Assert.Equal(isFull ? 90 : 30, rows.Length);
            Assert.Equal(30, rows.TakeLast(30).DistinctBy(row => row.Groups[1].Value).Count());
        }
    }

    [Fact]
    public void A_shortened_name_never_shows_a_part_of_a_number() => Assert.All(
        Enumerable.Range(8, 30).Select(width => Cells.Shorten("bp:damping=0.125,max-iterations=2500", width)),
        name => Assert.All(Regex.Matches(name, @"[\d.]+"), number => Assert.Contains(number.Value, new[] { "0.125", "2500" })));

    private static RunRecord[] Exact(string solver, double[] seconds) =>
    [
        .. MadeUp.Runs(solver, seconds)
            .Select(run => run with { Result = run.Result with { Exact = true }, Errors = Scored(0) }),
    ];

    private static RunRecord[] Rough(string solver, double[] seconds) =>
        [.. MadeUp.Runs(solver, seconds).Select(run => run with { Errors = Scored(-0.01 * run.Run.Seed) })];

    private static Errors Scored(double error) => new("sure", error, null, null) { TrueLogZ = 1 };

    private static RunRecord Failed(RunRecord run, string cause) =>
        run with { Result = new RunResult { Status = SolveStatus.Crashed, Message = cause, Log = "last words" } };

    private static string Summarize(
        RunRecord[] records, int width = Terminal.Unlimited, bool isFull = false, RunRecord[] planned = null)
    {
        using var text = new StringWriter { NewLine = "\n" };
        new SummaryPrinter(new Terminal(text, TextWriter.Null) { Width = width }, new Advisor(Product.Host), isFull)
            .Print("test", (planned ?? records).Select(record => record.Run), records, new RecordStore("out", Assert.Fail));
        return text.ToString();
    }
}
