using System.Globalization;
using System.Text.Json.Nodes;
using KLBench.Harness;

namespace KLBench.Tests;

public sealed class IsolationTests : Lab
{
    private const string Grid = "\n[[matrix]]\nproblem = 'ising'\nside = 2";

    [SkippableTheory]
    [InlineData("throw", "crashed", "InvalidOperationException", "RogueSolver")]
    [InlineData("overflow", "crashed", "stack overflowed", "Recurse")]
    [InlineData("exit", "crashed", "exited with code 0", "last words")]
    [InlineData("not-a-number", "crashed", "not finite", "last words")]
    [InlineData("hang", "timeout", "time limit of 1 s", "last words")]
    [InlineData("flood", "timeout", "time limit of 1 s", "bytes left out")]
    [InlineData("eat-managed", "out-of-memory", "300 MB", "last words")]
    [InlineData("eat-native", "out-of-memory", "300 MB", "last words")]
    public void A_fault_costs_one_run_and_leaves_its_log(string fault, string status, string message, string log)
    {
        Slow();
        var limit = status == "timeout" ? "1s" : "60s";
        Run($"memory-limit = '300MB'\nsolvers = ['jt', 'bp']{Grid}\n{Grid}\ntime-limit = '{limit}'\nsolvers = ['rogue:fault={fault}']").AssertSucceeded();
        Assert.Equal(["converged", "converged", status], Rows().Select(row => row["status"]));
        Assert.Contains(message, Rows()[2]["message"], StringComparison.Ordinal);

        var text = File.ReadAllText(Records().Single(path => path.Contains(Rows()[2]["key"], StringComparison.Ordinal)));
        Assert.Contains(log, (string)JsonNode.Parse(text)["result"]["log"], StringComparison.Ordinal);
        Assert.InRange(text.Length, 0, 10_000);
        Assert.DoesNotContain(Path.GetFileName(Scratch.Folder), text, StringComparison.Ordinal);
        Assert.DoesNotContain($"for {Environment.UserName}", text, StringComparison.Ordinal);
    }

    [Fact]
    public void A_solver_that_hangs_in_solve_keeps_its_trace_and_last_answer()
    {
        var tool = Tool.Run("solve ising --solver rogue:fault=hang --time-limit 200ms --json --plugins", Plugins);
        Assert.Equal(
            (1, "timeout", 1.25, 7),
            (tool.ExitCode, (string)tool.Json["status"], (double)tool.Json["logZ"], (int)tool.Json["iterations"]));
        Assert.Equal(0.5, (double)tool.Json["trace"][0]["residual"]);
    }

    [Fact]
    public void Output_from_a_plugin_does_not_reach_the_result() =>
        Assert.Equal(
            "converged", (string)Tool.Run("solve ising --solver rogue:fault=chatter --json --plugins", Plugins).Json["status"]);

    [Fact]
    public void A_problem_that_throws_costs_its_own_runs()
    {
        Run("seeds = 2\nsolvers = ['jt']\n[[matrix]]\nproblem = 'rogue-problem'").AssertSucceeded();
        Assert.Equal(["converged", "crashed"], Rows().Select(row => row["status"]));
    }

    [Theory]
    [InlineData("leak", false)]
    [InlineData("leave-thread", false)]
    [InlineData("spike", true)]
    public void What_a_run_leaves_behind_does_not_count_against_the_next(string fault, bool keepsWorker)
    {
        using var runner = new IsolatedRunner(new WorkerPaths(Scratch.Folder, [Hosting.PluginHost.BuiltInFolder, Plugins]));
        RunResult Solve(string settings) =>
            runner.Run(new RunSpec(new InstanceSpec("ising", [], 0), $"rogue:{settings}", new Limits()), default);

        var first = Solve($"fault={fault},process-file=first");
        var second = Solve("process-file=second");
        Assert.Equal(keepsWorker, File.ReadAllText(Scratch["first"]) == File.ReadAllText(Scratch["second"]));
        Assert.Equal(fault != "leave-thread", first.Usage.PeakMemoryBytes - second.Usage.PeakMemoryBytes > 100 << 20);
    }

    [SkippableFact]
    public void No_process_outlives_a_killed_harness()
    {
        Skip.If(OperatingSystem.IsWindows(), "It starts 'sleep'.");
        using var harness = Tool.Start(Arguments($"solvers = ['rogue:fault=hang-with-child,process-file=ids']{Grid}"));
        Tool.Await(() => File.Exists(Scratch["ids"]));
        int[] ids = [.. File.ReadAllText(Scratch["ids"]).Split(' ').Select(id => int.Parse(id, CultureInfo.InvariantCulture))];
        Assert.Equal(ids.Order(), new PsTable().Members(ids[0]).Select(row => row.Id).Order());
        Assert.Equal(ids[1..], new ProcessTree(ids[0]).Descendants().Select(row => row.Id));

        harness.Kill();
        Tool.Await(() => !ids.Any(IsRunning));
    }

    [SkippableFact]
    public void Ctrl_C_stops_cleanly_and_keeps_what_was_finished()
    {
        Skip.If(OperatingSystem.IsWindows(), "It sends a signal.");
        Run($"solvers = ['jt']{Grid}").AssertSucceeded();
        using var harness = Tool.Start(Arguments($"solvers = ['jt', 'rogue:fault=hang,process-file=ids']{Grid}"));
        Tool.Await(() => File.Exists(Scratch["ids"]));
        Subprocess.Run("kill", "-TERM", harness.Id.ToString(CultureInfo.InvariantCulture));
        Assert.Contains("1 run has no record yet", harness.StandardError.ReadToEnd(), StringComparison.Ordinal);
        harness.WaitForExit();
        Assert.Equal((130, "jt"), (harness.ExitCode, Assert.Single(Rows())["solver"]));
        Assert.False(IsRunning(int.Parse(File.ReadAllText(Scratch["ids"]), CultureInfo.InvariantCulture)));
    }

    [Theory]
    [InlineData("at Go() in /home/ada/my work/Go.cs:line 3", "at Go() in Go.cs:line 3")]
    [InlineData(@"Could not find 'C:\Users\Ada L\x.dll'.", "Could not find 'x.dll'.")]
    [InlineData("external:command=/opt/dai/run {model},format=fg", "external:command=run {model},format=fg")]
    [InlineData("models/a.uai and 1/2 and/or ./run", "models/a.uai and 1/2 and/or ./run")]
    public void Free_text_loses_its_absolute_folders(string text, string expected) =>
        Assert.Equal(expected, Privacy.WithoutFolders(text));

    /// <summary>An ended process that nobody has waited for yet does not count.</summary>
    private static bool IsRunning(int id) =>
        Subprocess.Run("ps", "-o", "stat=", "-p", id.ToString(CultureInfo.InvariantCulture)).Output.Trim() is [not 'Z', ..];
}
