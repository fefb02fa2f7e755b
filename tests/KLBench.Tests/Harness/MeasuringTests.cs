using System.Globalization;
using System.Text.Json;
using KLBench.Harness;

namespace KLBench.Tests;

public sealed class MeasuringTests : Lab
{
    private const long Megabyte = 1 << 20;

    [SkippableFact]
    public void Pages_that_forked_children_share_count_once()
    {
        Slow();
        Skip.IfNot(OperatingSystem.IsLinux(), "Only Linux tells which pages are shared.");
        var json = External("python3", """
            import os, time
            held = b"x" * (200 << 20)
            for _ in range(4):
                if os.fork() == 0:
                    time.sleep(1)
                    os._exit(0)
            for _ in range(4):
                os.wait()
            open("model.PR", "w").write("PR 1")
            """, "--memory-limit", "500MB").Json;
        Assert.NotEqual("out-of-memory", (string)json["status"]);
        Assert.InRange((long)json["peakMemoryBytes"] - (long)json["idleMemoryBytes"], 190 * Megabyte, 250 * Megabyte);
    }

    [SkippableFact]
    public void A_stopped_script_keeps_the_time_of_its_child()
    {
        Slow();
        Skip.If(OperatingSystem.IsWindows(), "It needs a shell.");
        Scratch.Write("spin.py", "import time\nwhile time.process_time() < 0.7: pass\ntime.sleep(60)");
        var json = External("sh", $"python3 '{Scratch["spin.py"]}'\necho done", "--time-limit", "8s").Json;
        Assert.Equal("timeout", (string)json["status"]);
        Assert.True((double)json["cpuSeconds"] >= 0.68, json.ToJsonString());
    }

    [SkippableFact]
    public async Task A_suspended_run_is_done_again()
    {
        Slow();
        Skip.If(OperatingSystem.IsWindows(), "It sends signals.");
        var running = Task.Run(() =>
            Run("time-limit = '4s'\nsolvers = ['rogue:delay=2000,process-file=ids']\n[[matrix]]\nproblem = 'ising'"));
        Tool.Await(() => File.Exists(Scratch["ids"]));
        var worker = File.ReadAllText(Scratch["ids"]).Trim();
        Call("kill", "-STOP", worker);
        await Task.Delay(4500);
        Call("kill", "-CONT", worker);
        (await running).AssertSucceeded();
        Assert.Equal(("converged", ""), (Rows()[0]["status"], Rows()[0]["message"]));
        Assert.True(double.Parse(Rows()[0]["wallSeconds"], CultureInfo.InvariantCulture) < 4);
    }

    [Theory]
    [InlineData(1.2, 1.2, 0, false)]
    [InlineData(30, 30, 0, true)]
    [InlineData(1, 3600, 0, true)]
    [InlineData(30, 30, 29.5, false)]
    public void Time_without_work_is_a_suspension(double steady, double calendar, double cpu, bool isSuspension)
    {
        var clocks = new Queue<Heartbeat.Clocks>([default, new(steady, calendar, cpu)]);
        var heartbeat = new Heartbeat(TimeSpan.FromSeconds(1), clocks.Dequeue);
        heartbeat.Beat();
        Assert.Equal((isSuspension, isSuspension ? steady - 1 : 0), (heartbeat.WasSuspended, heartbeat.LostSeconds));
    }

    [Fact]
    public void A_child_between_vfork_and_exec_adds_no_memory()
    {
        foreach (var (id, parent, flags) in new[] { (10, 1, 0), (11, 10, 0x40) })
        {
            Scratch.Write($"proc/{id}/stat", $"{id} (a) b) S {parent} 10 10 0 0 {flags} 0 0 0 0 7 3 0 0 20 0 1 0 5 9 25000 0 0");
        }

        var tree = new ProcessTree(10, new LinuxTable(Scratch["proc"]));
        Assert.All([tree.Read(), tree.Read()], reading => Assert.Equal(25000L * Environment.SystemPageSize, reading.Bytes));
        Assert.Equal(0.1, Assert.Single(tree.Descendants()).CpuSeconds);
    }

    [Theory]
    [InlineData("0::/job/step", "sys/fs/cgroup/job/memory.max", 6, 8)]
    [InlineData("7:memory:/job/step", "sys/fs/cgroup/memory/job/memory.limit_in_bytes", 6, 8)]
    [InlineData("0::/job/step", "sys/fs/cgroup/job/memory.max", 2, 2)]
    [InlineData("0::/other", "sys/fs/cgroup/job/memory.max", 64, 64)]
    public void The_machine_is_as_large_as_its_control_group(string group, string file, long heap, long expected)
    {
        Scratch.Write("proc/self/cgroup", group);
        Scratch.Write("proc/meminfo", $"MemTotal:   {64L << 20} kB");
        Scratch.Write(file, $"{8L << 30}");
        Scratch.Write("sys/fs/cgroup/job/step/memory.max", "max");
        Assert.Equal(expected << 30, new MachineMemory(Scratch.Folder).Bytes(heap << 30));
    }

    [Fact]
    public void On_macOS_ps_is_not_taken_for_a_child()
    {
        const string Listing = "  1 0 1 900 12:01.50 Ss\n 50 1 50 6000 0:00.31 S\n 51 50 50 800 0:00.01 R\n";
        Assert.Empty(new ProcessTree(50, new PsTable(_ => new Subprocess(0, Listing, "") { Id = 51 })).Descendants());
        var orphan = new PsTable(_ => new Subprocess(0, Listing + " 52 1 50 100 1:02,25 T\n", "") { Id = 51 });
        var reading = new ProcessTree(50, orphan).Read();
        Assert.Equal((62.25, true, 6100 * 1024L), (reading.Descendants[0].CpuSeconds, reading.Descendants[0].IsStopped, reading.Bytes));
    }

    [Fact]
    public void On_Windows_a_worker_that_has_just_died_is_no_error()
    {
        Assert.Equal(7, new ProcessTree(5, new WindowsTable(_ => 7)).Read().Bytes);
        Assert.Null(new ProcessTree(5, new WindowsTable(_ => throw new InvalidOperationException())).Read().Root);
    }

    [Fact]
    public void On_Windows_CPU_time_is_finer_than_a_tick()
    {
        var counters = new Counters();
        var clock = new CycleClock(counters);
        var start = clock.Seconds();
        counters.ProcessCycles += 0.001 * Counters.Hertz;
        Assert.Equal(0.001, clock.Seconds() - start, 1e-5);
    }

    private Tool External(string program, string script, params string[] more) => Tool.Run(
        "solve ising side=2 --json --solver",
        [$"external:command={JsonSerializer.Serialize<string[]>([program, Scratch.Write("script", script)])},log-base=10", .. more]);

    /// <summary>Each look at the wall clock takes a microsecond, and the thread is interrupted for the first 5 ms.</summary>
    private sealed class Counters : ICycleCounters
    {
        public const double Hertz = 3e9;

        private double seconds;

        public double ProcessCycles { get; set; }

        public double ThreadCycles => Hertz * Math.Max(0, seconds - 0.005);

        public double WallSeconds => seconds += 1e-6;

        public double ChildSeconds => 0;
    }
}
