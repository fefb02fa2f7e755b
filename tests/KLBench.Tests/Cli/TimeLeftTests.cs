using KLBench.Cli;
using KLBench.Numerics;

namespace KLBench.Tests;

public class TimeLeftTests
{
    [Fact]
    public void One_slow_run_at_the_start_gives_no_estimate()
    {
        string[] kinds = [.. Enumerable.Range(0, 171).Select(run => $"kind {run % 57}")];
        var left = new TimeLeft(kinds, jobs: 1);
        foreach (var (run, kind) in kinds[..40].Index())
        {
            left.Add(kind, run == 0 ? 10 : 0.1);
            Assert.Null(left.Seconds());
        }
    }

    [Fact]
    public void Each_kind_of_run_counts_with_its_own_time_and_jobs_share_the_work()
    {
        var left = new TimeLeft([.. Enumerable.Repeat("quick", 10), .. Enumerable.Repeat("slow", 10)], jobs: 2);
        Array.ForEach([1, 1, 1, 1, 1, 1], seconds => left.Add("quick", seconds));
        Assert.Null(left.Seconds());
        left.Add("slow", 100);
        Assert.Equal(((4 * 1) + (9 * 100)) / 2.0, left.Seconds());
    }

    [Fact]
    public void The_first_estimate_is_within_a_factor_of_two_when_times_span_three_decades()
    {
        for (var seed = 0; seed < 50; seed++)
        {
            var random = new SeededRandom(seed);
            double[] typical = [.. Enumerable.Range(0, 30).Select(_ => Math.Pow(1000, random.NextDouble()))];
            (string Kind, double Seconds)[] runs = [.. Enumerable.Range(0, 300)
                .Select(run => ($"kind {run % 30}", typical[run % 30] * (0.5 + random.NextDouble())))
                .OrderBy(_ => random.NextDouble())];
            var left = new TimeLeft(runs.Select(run => run.Kind), jobs: 1);
            var done = 0;
            for (; left.Seconds() is null; done++)
            {
                left.Add(runs[done].Kind, runs[done].Seconds);
            }

            Assert.InRange(done, 5, 100);
            Assert.InRange(left.Seconds().Value / runs[done..].Sum(run => run.Seconds), 0.5, 2);
        }
    }
}
