using System.Text.Json.Nodes;
using KLBench.Harness;

namespace KLBench.Tests;

/// <summary>Runs that share a machine's processors and memory with other work.</summary>
public sealed class BusyMachineTests : Lab
{
    private const string OnIsing = "\n[[matrix]]\nproblem = 'ising'\nside = 2";

    [Theory]
    [InlineData(1, 1, 0.25, 0.25)]
    [InlineData(1, 1, 0.9, null)]
    [InlineData(1, 0, 0.01, null)]
    [InlineData(1, 8, 1.0, null)]
    [InlineData(4, 1, 1.0, null)]
    [InlineData(4, 4, 2.0, 0.5)]
    public void A_run_is_starved_if_it_gets_much_less_than_it_asks_for(int cores, int ready, double used, double? share)
    {
        var supply = new CpuSupply(cores);
        for (var second = 0; second < 5; second++)
        {
            // The second process is another one each time.
            supply.Add(1, new() { [0] = new(ready, 7 + (used * second)), [1 + second] = new(1, 0) });
        }

        Assert.Equal(share, supply.StarvedShare);
    }

    [Fact]
    public void A_starved_run_is_shown_and_done_again()
    {
        const string Experiment = $"solvers = ['jt', 'bp']{OnIsing}";
        Run(Experiment).AssertSucceeded();
        Spoil(result => result with { Status = SolveStatus.Timeout, FirstStatus = null, IsStarved = true });

        var collected = Run(Experiment, "out", "--collect");
        var report = Tool.Run("report", Scratch["out"]).AssertSucceeded();

        Assert.Contains("No verdict", collected.Out, StringComparison.Ordinal);
        Assert.Contains("1 timeout while starved", collected.Out, StringComparison.Ordinal);
        Assert.All([collected.Error, report.Error, File.ReadAllText(Scratch["out/README.md"])], text =>
            Assert.Contains("starved 1 run", text, StringComparison.Ordinal));
        Assert.Equal(["true", "false"], Rows().Select(row => row["starved"]));
        Assert.Contains("1 of 2 runs to do", Run(Experiment).Error, StringComparison.Ordinal);
        Assert.Equal(["false", "false"], Rows().Select(row => row["starved"]));
    }

    [SkippableFact]
    public void Busy_programs_on_one_core_are_starved_and_a_sleeping_one_is_not()
    {
        Slow();
        Skip.IfNot(OperatingSystem.IsLinux(), "It needs taskset.");
        Scratch.Write("busy.sh", "while :; do :; done");
        Scratch.Write("idle.sh", "sleep 600");
        var core = Call("sh", "-c", "grep Cpus_allowed_list /proc/self/status").Split(':', '-', ',')[1].Trim();
        string Experiment(int runs, string script) =>
            $"seeds = {runs}\ntime-limit = '6s'\nsolvers = ['external:command=sh {script},log-base=e']{OnIsing}";

        Call("taskset", ["-c", core, .. Subprocess.Self, .. Arguments(Experiment(3, "busy.sh"), "busy"), "--jobs", "3"]);
        Run(Experiment(1, "idle.sh"), "idle");

        Assert.Equal(Enumerable.Repeat(("timeout", "true"), 3), Rows("busy").Select(row => (row["status"], row["starved"])));
        Assert.Equal([("timeout", false)], Rows("idle").Select(row => (row["status"], row["starved"] == "true")));
    }

    [Fact]
    public void Jobs_share_the_default_memory_and_a_run_that_lacked_it_is_done_again_with_fewer()
    {
        const string Experiment = $"solvers = ['stating:log-z=1']{OnIsing}";
        var share = new SolverContext().MemoryBudgetBytes / 3;

        Run(Experiment, "out", "--jobs", "3").AssertSucceeded();

        var result = JsonNode.Parse(File.ReadAllText(Assert.Single(Records())))["result"];
        Assert.Equal(share, (long)result["memoryShareBytes"]);
        Assert.InRange((double)result["diagnostics"]["bytesLeft"], 0.5 * share, share);
        Assert.Contains("0 of 1 run to do", Run(Experiment).Error, StringComparison.Ordinal);
        Spoil(result => result with { Status = SolveStatus.OutOfMemory });
        Assert.Contains("0 of 1 run to do", Run(Experiment, "out", "--jobs", "3").Error, StringComparison.Ordinal);
        Assert.Contains("1 of 1 run to do", Run(Experiment, "out", "--jobs", "2").Error, StringComparison.Ordinal);
    }

    private void Spoil(Func<RunResult, RunResult> change)
    {
        var store = new RecordStore(Scratch["out"], Assert.Fail);
        var record = store.FindTraced(Rows()[0]["key"]);
        store.Replace(record with { Result = change(record.Result) });
    }
}
