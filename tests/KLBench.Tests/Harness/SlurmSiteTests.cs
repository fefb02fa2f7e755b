using KLBench.Harness;

namespace KLBench.Tests;

/// <summary>What real sites do and one node cannot show, with stand-ins for Slurm's programs.</summary>
public sealed class SlurmSiteTests : Lab
{
    private const string Partitions = """
        PartitionName=long
           Default=NO Hidden=YES MaxTime=2-00:00:00 MaxMemPerNode=UNLIMITED
        PartitionName=short
           Default=YES DefaultTime=NONE MaxTime=00:10:00 MaxMemPerNode=4000
        """;

    private static readonly SlurmOptions Plain = new(null, null, [], null);

    private readonly List<string[]> calls = [];
    private readonly Dictionary<string, Func<string[], string>> programs = new() { ["squeue"] = _ => "", ["sbatch"] = _ => "41" };

    private RecordStore Store => new(Scratch["out"], Assert.Fail);

    private SlurmBackend Backend => new(Store, new SlurmTools(Answer)) { Lag = TimeSpan.FromSeconds(30) };

    [Theory]
    [InlineData("41\n", "")]
    [InlineData("41;east\n", "--clusters=east")]
    [InlineData("Welcome; you have\n2000\nhours left\n41\n", "")]
    [InlineData("Submitted batch job 41 on cluster east\n", "--clusters=east")]
    public void A_live_job_is_found_again_in_a_hidden_partition_or_on_another_cluster(string answer, string where)
    {
        programs["sbatch"] = _ => answer;
        programs["squeue"] = words => words.Contains("--all") && (where.Length == 0 || words.Contains(where)) ? "41|RUNNING|None" : "";
        Backend.Cancel([Submit(Plain)]);
        Assert.Equal(["scancel", .. where.Length == 0 ? [] : new[] { where }, "41"], calls[^1]);
        Assert.Equal("41", Assert.Single(Backend.ActiveJobs()).Id.Number);
    }

    [Fact]
    public void A_job_whose_id_was_lost_is_found_by_its_folder()
    {
        programs["sbatch"] = _ => null;
        Assert.Throws<IOException>(() => Submit(Plain));
        var folder = Directory.GetDirectories(Backend.Folder)[0];
        programs["squeue"] = words => words.Contains("--format=%F|%Z") ? $"7|/elsewhere\n41|{folder}" : "41|PENDING|Priority";
        Assert.Equal("Job 41 is pending (Priority): other jobs come first.", Assert.Single(Backend.ActiveJobs()).Describe());
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_number_that_the_site_prints_after_the_id_does_not_hide_a_held_job(bool showsFolders)
    {
        programs["sbatch"] = _ => "41\nCore hours left:\n5000\n";
        programs["squeue"] = words => showsFolders && words.Contains("--format=%F|%Z")
            ? $"41|{Directory.GetDirectories(Backend.Folder)[0]}"
            : "41|REQUEUE_HOLD|JobHeldUser";
        Submit(Plain);
        Assert.Contains("scontrol release 41", Assert.Single(Backend.ActiveJobs()).Describe(), StringComparison.Ordinal);
    }

    [Fact]
    public void A_silent_controller_does_not_mean_that_the_jobs_have_ended()
    {
        Submit(Plain);
        programs["squeue"] = _ => null;
        Assert.Throws<IOException>(Backend.ActiveJobs);
    }

    [Fact]
    public void Waiting_says_why_and_ends_when_a_job_can_never_start()
    {
        Submit(Plain);
        var answers = new Queue<string>([null, "41|PENDING|PartitionTimeLimit", "41|PENDING|PartitionTimeLimit"]);
        programs["squeue"] = _ => answers.Dequeue();
        List<string> told = [];
        Assert.True(Assert.Single(Backend.Wait(() => { }, told.Add, default)).IsStuck);
        Assert.Equal(2, told.Count);
        Assert.Contains("more time than the partition allows", told[1], StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("--mem-per-cpu=2G", 0)]
    [InlineData("--mem=2G", 1)]
    [InlineData("--mem-bind=local", 1)]
    public void Memory_is_asked_for_in_one_way(string extra, int count)
    {
        Submit(Plain with { Extra = [extra] });
        Assert.Equal(count, calls[^1].Count(word => word.StartsWith("--mem=", StringComparison.Ordinal)));
    }

    [Fact]
    public void Tasks_and_arrays_keep_to_the_sites_limits()
    {
        const string Config = "MaxArraySize = 1001\nSchedulerParameters = bf_continue,max_array_tasks=4,x=1";
        programs["scontrol"] = words => words.Contains("config") ? Config : Partitions;
        var runs = Runs("seeds = 40\ntime-limit = '60s'");

        // 1 min to start and 4 min for the worst run leave room for two more of 105 s each.
        var arrays = Backend.Pack(runs, Plain with { RunsPerTask = 40 });
        Assert.Equal([4, 4, 4, 2], arrays.Select(array => array.Tasks.Length));
        Assert.Contains("--time=9", arrays[0].Options("x", "f"));
        Assert.Single(Assert.Single(Backend.Pack(runs, Plain with { RunsPerTask = 40, Extra = ["-plong"] })).Tasks);
        Assert.Contains("--time=10", Backend.Pack(Runs("time-limit = '8m'"), Plain)[0].Options("x", "f"));
        Assert.Contains("MaxTime is 10 min", Refusal("time-limit = '1h'"), StringComparison.Ordinal);
        Assert.Contains("MaxMemPerNode is 4000 MB", Refusal("memory-limit = '4GB'"), StringComparison.Ordinal);

        string Refusal(string limits) => Assert.Throws<InputException>(() => Backend.Pack(Runs(limits), Plain)).Message;
    }

    [Theory]
    [InlineData("slurmstepd: error: Detected 1 oom_kill event in StepId=41.batch.", "", "out-of-memory", "out-of-memory")]
    [InlineData("error: Job 41 exceeded memory limit (9 > 8), being killed\n*** JOB 41 CANCELLED ***", "", "out-of-memory", "out-of-memory")]
    [InlineData("", "OUT_OF_MEMORY", "out-of-memory", "out-of-memory")]
    [InlineData("*** JOB 41 ON n1 CANCELLED AT noon DUE TO TIME LIMIT ***", "", "", "")]
    [InlineData("", "NODE_FAIL", "", "")]
    [InlineData("", "", "", "crashed")]
    public void A_task_that_is_killed_for_memory_leaves_a_record(string log, string state, string first, string second)
    {
        programs["sacct"] = _ => state;
        var run = Runs("")[0];
        foreach (var (array, expected) in new[] { ("a", first), ("b", second) })
        {
            Scratch.Write($"out/slurm/{array}/job-id", "41");
            LostRuns.Begin(Scratch.Write($"out/slurm/{array}/task-0.log", log), run);
            Assert.Empty(Backend.ActiveJobs());
            Assert.Equal(expected, Store.Find(run.Key) is { } record ? Names.Of(record.Result.Status) : "");
        }
    }

    [Fact]
    public void A_record_that_shows_late_is_waited_for()
    {
        var run = Runs("")[0];
        using var late = new Timer(_ => Store.Add(run, new RunResult { Status = SolveStatus.Converged }), null, 300, -1);
        Backend.AwaitRecords([run], _ => { }, default);
        Assert.True(Store.Has(run.Key));
    }

    /// <summary>A program that is not listed, or that gives null, fails.</summary>
    private Subprocess Answer(string program, string[] words)
    {
        calls.Add([program, .. words]);
        return programs.GetValueOrDefault(program)?.Invoke(words) is { } output ? new(0, output, "") : new(1, "", "Timed out.");
    }

    private List<PlannedRun> Runs(string settings) =>
        ExperimentFile.Read(Scratch.Write("e.toml", $"{settings}\nsolvers = ['jt']\n[[matrix]]\nproblem = 'ising'"), Product.Host).Runs;

    private JobId Submit(SlurmOptions options) =>
        Backend.Submit(Backend.Pack(Runs("memory-limit = '1GB'"), options)[0], "x", new WorkerPaths(Scratch.Folder, []));
}
