using System.Text.Json.Nodes;
using KLBench.Harness;

namespace KLBench.Tests;

public sealed class ResumeTests : Lab
{
    private const string Grids = "\n[[matrix]]\nproblem = 'ising'\nside = [2, 3]\ncoupling = 2";

    [Fact]
    public void Only_what_is_missing_is_run_and_earlier_runs_are_scored_by_a_later_exact_one()
    {
        AssertDoes(2, $"solvers = ['bp:damping=0.5,tolerance=1e-7']{Grids}");
        var times = Rows().Select(row => row["cpuSeconds"]).ToArray();
        Assert.All(Rows(), row => Assert.Empty(row["maxMarginalError"]));

        AssertDoes(
            0, "[[matrix]]\nsolvers = ['bp:tolerance=0.0000001,damping=.5']\ncoupling = 2.0\nside = [3, 2]\nproblem = 'ising'");
        AssertDoes(2, $"solvers = ['jt', 'bp:damping=0.5,tolerance=1e-7,label=damped']{Grids}");
        var damped = Rows().Where(row => row["solver"] == "damped").ToArray();
        Assert.Equal(times, damped.Select(row => row["cpuSeconds"]));
        Assert.All(damped, row => Assert.Equal(("jt", true), (row["reference"], row["maxMarginalError"].Length > 0)));

        AssertDoes(2, $"repeats = 2\nsolvers = ['jt']{Grids}");
        Assert.Equal(["0", "1", "0", "1"], Rows().Select(row => row["repeat"]));
        AssertDoes(2, $"time-limit = '1h'\nsolvers = ['jt']{Grids}");
    }

    [SkippableFact]
    public void A_rebuilt_plugin_or_an_edited_model_is_not_mixed_with_older_results()
    {
        Slow();
        const string Experiment = "solvers = ['rogue', 'jt']\n[[matrix]]\nfiles = 'a.uai'";
        Plugins = Scratch.Copy(Tool.Fixture("Rogue"), "plugin");
        Scratch.Write("a.uai", Samples.Uai);
        AssertDoes(2, Experiment);
        Plugins = Scratch.Copy(Tool.Fixture("Rogue"), "moved");
        AssertDoes(0, Experiment);
        Scratch.Write("moved/weights.txt", "new");
        AssertDoes(1, Experiment);
        Scratch.Write("a.evid", "1 0 1");
        AssertDoes(2, Experiment);
        Assert.Equal((2, 5), (Rows().Count, Records().Length));
    }

    [Fact]
    public void Failed_runs_are_retried_on_request_only()
    {
        const string Experiment = "solvers = ['rogue:fault=throw', 'jt']\n[[matrix]]\nproblem = 'ising'";
        AssertDoes(2, Experiment);
        AssertDoes(0, Experiment);
        AssertDoes(1, Experiment, "--retry-failed");
    }

    [SkippableFact]
    public void A_record_describes_itself_and_a_damaged_one_is_done_again()
    {
        Slow();
        var experiment = $"solvers = ['bp']{Grids}";
        AssertDoes(2, experiment, "--jobs", "2");
        var (answers, path) = (Answers("out"), Records()[0]);
        var record = JsonNode.Parse(File.ReadAllText(path));
        Assert.Equal((1, "500", "2"), ((int)record["format"], (string)record["run"]["solverSettings"]["max-iterations"], (string)record["run"]["cell"]["coupling"]));
        Assert.StartsWith(".NET", (string)record["machine"]["runtime"], StringComparison.Ordinal);
        Assert.True((double)record["trace"][0]["seconds"] > 0 && (long)record["result"]["usage"]["idleMemoryBytes"] > 0);

        foreach (var damage in new[] { File.ReadAllText(path)[..200], "", "{}", File.ReadAllText(Records()[1]) })
        {
            File.WriteAllText(path, damage);
            Assert.Contains($"{Path.GetFileName(path)} is damaged", AssertDoes(1, experiment).Error, StringComparison.Ordinal);
            Assert.Equal(answers, Answers("out"));
        }

        File.WriteAllText(path, "{\"format\":2}");
        Run(experiment).AssertRefused("a later version");
    }

    [Fact]
    public void A_dry_run_counts_and_writes_nothing()
    {
        var tool = Run($"seeds = 5\ntime-limit = '1m'\nsolvers = ['jt', 'bp']{Grids}", "out", "--dry-run", "--jobs", "2")
            .AssertSucceeded();
        Assert.Contains("20 runs, of which 20 are to do", tool.Out, StringComparison.Ordinal);
        Assert.Contains("The time limits make 10 min", tool.Out, StringComparison.Ordinal);
        Assert.False(Directory.Exists(Scratch["out"]));
    }

    [Fact]
    public void The_order_is_shuffled_by_its_seed()
    {
        string[] Order(int seed)
        {
            var experiment = ExperimentFile.Read(
                Scratch.Write("e.toml", $"order-seed = {seed}\nseeds = 9\nsolvers = ['bp']{Grids}"), Product.Host);
            var store = new RecordStore(Scratch["out"], Assert.Fail);
            return [.. Backlog.Of(experiment, new RunRecord[18], store, retriesFailed: false, jobs: 1).Select(run => run.Key)];
        }

        Assert.Equal(Order(1), Order(1));
        Assert.NotEqual(Order(1), Order(2));
        Assert.Equal(Order(1).Order(), Order(2).Order());
    }

    [SkippableFact]
    public void A_second_harness_on_one_folder_is_turned_away()
    {
        Slow();
        var experiment = $"solvers = ['rogue:fault=hang,process-file=ids']{Grids}";
        using var first = Tool.Start(Arguments(experiment));
        Tool.Await(() => File.Exists(Scratch["ids"]));
        var second = Run(experiment);
        first.Kill();
        first.WaitForExit();
        Assert.Equal(1, second.ExitCode);
        Assert.Contains("Another klbench is using", second.Error, StringComparison.Ordinal);
        AssertDoes(2, $"solvers = ['jt']{Grids}");
    }

    [SkippableFact]
    public void Killing_the_harness_at_twenty_random_moments_loses_and_doubles_nothing()
    {
        Slow();
        var experiment = $"seeds = 40\nsolvers = ['jt', 'bp']{Grids}";
        var random = new Random(1);
        for (var kill = 0; kill < 20; kill++)
        {
            // Most kills fall among the runs, and some while it starts.
            var before = Records().Length;
            using var harness = Tool.Start([.. Arguments(experiment), "--jobs", "2"]);
            Tool.Await(() => kill % 4 == 0 || harness.HasExited || Records().Length > before);
            Thread.Sleep(random.Next(kill % 4 == 0 ? 1500 : 100));
            harness.Kill();
            harness.WaitForExit();
        }

        Assert.DoesNotContain("damaged", Run(experiment).AssertSucceeded().Error, StringComparison.Ordinal);
        Run(experiment, "unbroken").AssertSucceeded();
        Assert.Equal(160, Records().Length);
        Assert.Equal(Answers("unbroken"), Answers("out"));
    }

    [SkippableFact]
    public void A_full_disk_stops_it_and_loses_no_finished_run()
    {
        Slow();
        var folder = Directory.CreateDirectory(Scratch["out"]).FullName;
        Skip.If(!OperatingSystem.IsLinux() || Subprocess.Run(
            "mount", "-t", "tmpfs", "-o", "size=320k", "tmpfs", folder).ExitCode != 0, "It needs to mount a small disk.");
        try
        {
            var experiment = $"seeds = 10\nsolvers = ['jt']{Grids}";
            var tool = Run(experiment);
            var stored = Records().Length;
            Assert.Equal(1, tool.ExitCode);
            Assert.Contains("No space left on device", tool.Error, StringComparison.Ordinal);
            Assert.Contains("The stored runs are safe", tool.Error, StringComparison.Ordinal);
            Assert.InRange(stored, 1, 19);

            Subprocess.Run("mount", "-o", "remount,size=4m", folder);
            AssertDoes(20 - stored, experiment);
        }
        finally
        {
            Subprocess.Run("umount", "--lazy", folder);
        }
    }

    private Tool AssertDoes(int count, string experiment, params string[] more)
    {
        var tool = Run(experiment, "out", more).AssertSucceeded();
        Assert.Contains($": {count} of ", tool.Error, StringComparison.Ordinal);
        return tool;
    }
}
