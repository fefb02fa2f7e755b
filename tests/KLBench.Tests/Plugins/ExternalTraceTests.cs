using System.Text.Json;

namespace KLBench.Tests;

/// <summary>A script's <c>seen N</c> waits for the Nth trace point, and its <c>stop</c> runs out of time.</summary>
public sealed class ExternalTraceTests : Lab
{
    private const string Preamble = """
        signals="$1"
        seen() { while [ ! -e "$signals/$1" ]; do sleep 0.01; done; }
        stop() { touch "$signals/stop"; sleep 600; }

        """;

    private readonly List<TracePoint> trace = [];

    [SkippableFact]
    public void Each_change_becomes_a_point_with_its_bounds()
    {
        var solution = Solve("""
            echo PR 1.5 PR-LOWER 0.5 > a.PR; seen 1
            echo PR 1.6 PR-LOWER 0.7 > a.PR; seen 2
            echo MAR 1 2 0.5 0.5 > a.MAR; seen 3
            echo -BEGIN- 1.75 PR-UPPER 2.25 >> a.PR
            """);

        Assert.Equal(
            [(1, 1.5, 0.5 - 0.05, null), (2, 1.6, 0.7 - 0.05, null), (3, 1.6, 0.7 - 0.05, null),
                (4, 1.75, 0.7 - 0.05, 2.25 + 0.05)],
            trace.Select(point => (point.Iteration, point.LogZ, point.LogZLower, point.LogZUpper)));
        Assert.Equal(SolveStatus.Converged, solution.Status);
        Assert.Equal((1.75, 0.7, 2.25), (solution.LogZ, solution.LogZLower, solution.LogZUpper));
        Assert.Equal(0.01, solution.Diagnostics["logZLastDigit"], 1e-12);
        Assert.Equal(0.1, solution.Diagnostics["boundLastDigit"], 1e-12);
    }

    [SkippableTheory]
    [InlineData(": > a.PR")]
    [InlineData("rm a.PR")]
    [InlineData("echo PR > a.PR")]
    [InlineData("printf 'PR -1' > a.PR")]
    [InlineData("printf 'PR\\n1\\n' > a.PR")]
    [InlineData("printf 'PR -12.5\\nPR-UPPER -1' > a.PR")]
    [InlineData("printf ' -BEGIN- -1' >> a.PR")]
    public void A_half_written_file_falls_back_to_the_last_whole_one(string spoil)
    {
        var solution = Solve($"echo PR -12.5 PR-UPPER -10.5 > a.PR; seen 1; {spoil}; stop");

        Assert.Equal((SolveStatus.Timeout, -12.5, -10.5), (solution.Status, solution.LogZ, solution.LogZUpper));
        Assert.Equal(-12.5, Assert.Single(trace).LogZ);
    }

    [SkippableFact]
    public void Log_Z_and_marginals_fall_back_separately()
    {
        var solution = Solve("echo MAR 1 2 0.25 0.75 > a.MAR; seen 1; printf 'MAR 1 2 0.5 0.5' > a.MAR; echo PR 2 > a.PR; stop");

        Assert.Equal(2, solution.LogZ);
        Close.Rows([[0.25, 0.75]], solution.Marginals);
    }

    [SkippableTheory]
    [InlineData("echo PR 2 > a.PR; echo MAR 1 2 0.5 > a.MAR; stop", SolveStatus.Timeout, 2.0)]
    [InlineData("printf 'PR 2' > a.PR; echo MAR 1 2 0.5 > a.MAR", SolveStatus.NotConverged, 2.0)]
    [InlineData("echo PR 2 > a.PR; seen 1; : > a.PR", SolveStatus.NotConverged, 2.0)]
    [InlineData("echo PR 2 > a.PR; seen 1; exit 9", SolveStatus.Crashed, null)]
    [InlineData("printf 'PR 2' > a.PR; stop", SolveStatus.Timeout, null)]
    [InlineData("echo PR -inf > a.PR; stop", SolveStatus.Timeout, null)]
    [InlineData("echo PR -inf PR-LOWER 2 > a.PR", SolveStatus.Crashed, null)]
    public void An_unfinished_answer_is_never_exact(string script, SolveStatus status, double? logZ)
    {
        var solution = Solve(script);

        Assert.Equal((status, logZ, false), (solution.Status, solution.LogZ, solution.IsExact));
        Assert.Null(solution.Marginals);
    }

    [SkippableTheory]
    [InlineData(12.3456, "12.345")]
    [InlineData(0.0, "0.001")]
    [InlineData(null, "inf")]
    public void The_program_is_told_its_time(double? seconds, string expected)
    {
        Solve("echo $2 > \"$signals/told\"; echo PR 2 > a.PR", seconds is { } left ? TimeSpan.FromSeconds(left) : null);

        Assert.Equal(expected, File.ReadAllText(Scratch["told"]).Trim());
    }

    private FactorGraphSolution Solve(string script, TimeSpan? timeLeft = null)
    {
        Skip.If(OperatingSystem.IsWindows(), "It needs a shell.");
        string[] command = ["sh", Scratch.Write("run.sh", Preamble + script), Scratch.Folder, "{seconds}"];
        using var deadline = new CancellationTokenSource(TimeSpan.FromMinutes(1));
        var context = new SolverContext
        {
            Cancellation = deadline.Token,
            TimeLeft = () => timeLeft,
            Trace = point =>
            {
                trace.Add(point);
                Scratch.Write($"{trace.Count}", "");
            },
        };
        var spec = $"external:command={JsonSerializer.Serialize(command)},log-base=e,exact=true";
        var solve = Task.Factory.StartNew(
            () => new FactorGraph([2], []).Solve(spec, context),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default);
        while (Task.WaitAny([solve], 10) < 0)
        {
            if (File.Exists(Scratch["stop"]))
            {
                deadline.Cancel();
            }
        }

        return solve.Result;
    }
}
