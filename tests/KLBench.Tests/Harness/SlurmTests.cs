using KLBench.Harness;

namespace KLBench.Tests;

public sealed class SlurmTests : Lab
{
    private const string Folder = "it's a \"test\" $(touch hacked) `touch hacked` 100%a";

    private const string Experiment = """
        name = "it's \"a\" $(touch hacked); x"
        seeds = 2
        time-limit = "30s"
        memory-limit = "1GB"
        solvers = ["jt", "bp", "rogue:delay=2000"]
        [[matrix]]
        problem = "stag-hunt"
        M = 4
        N = 36
        """;

    [SkippableFact]
    public void A_matrix_survives_a_cancelled_task_and_gives_the_local_answers()
    {
        Skip.If(Environment.GetEnvironmentVariable("KLBENCH_SLURM") is null, "KLBENCH_SLURM is not set.");
        Plugins = Scratch.Copy(Plugins, $"plugins {Folder}");
        string[] slurm = ["--backend", "slurm", "--partition", "main", "--runs-per-task", "1"];

        // The cluster takes three tasks in an array. They are held, so that one is sure to be cancelled before it runs.
        var submitted = Run(Experiment, Folder, [.. slurm, "--detach", "--sbatch=--hold"]).AssertSucceeded();
        string[] jobs = [.. submitted.Error.Split('\n').Where(line => line.StartsWith("Submitted", StringComparison.Ordinal))
            .Select(line => line.Split(' ', ',')[2])];
        Assert.Equal(2, jobs.Length);
        Assert.Contains(
            "it's \"a\" $(touch hacked); x", Subprocess.Run("squeue", "-h", "-o", "%j").Output, StringComparison.Ordinal);
        Assert.Contains("6 runs have no record yet", Run(Experiment, Folder, "--collect").Error, StringComparison.Ordinal);
        Assert.Equal(0, Subprocess.Run("scancel", $"{jobs[0]}_1").ExitCode);
        Array.ForEach(jobs, job => Subprocess.Run("scontrol", "release", job));

        var waited = Run(Experiment, Folder, slurm);
        Assert.Equal((1, 5), (waited.ExitCode, Rows(Folder).Count));
        Assert.Contains("Nothing is submitted", waited.Error, StringComparison.Ordinal);
        Assert.Contains(": 1 of 6 runs to do", Run(Experiment, Folder, slurm).AssertSucceeded().Error, StringComparison.Ordinal);

        Run(Experiment, "local").AssertSucceeded();
        Assert.Equal(Answers("local"), Answers(Folder));
        Assert.Empty(Directory.GetFiles(Scratch.Folder, "hacked", SearchOption.AllDirectories));
    }

    [SkippableFact]
    public void A_task_cancelled_in_the_middle_of_a_run_leaves_no_record_of_it()
    {
        Skip.If(Environment.GetEnvironmentVariable("KLBENCH_SLURM") is null, "KLBENCH_SLURM is not set.");
        const string Hanging =
            "name = 'hanging'\nsolvers = ['rogue:fault=hang-with-child,process-file=ids']\n[[matrix]]\nproblem = 'ising'";
        Run(Hanging, "out", "--backend", "slurm", "--detach").AssertSucceeded();
        Tool.Await(() => File.Exists(Scratch["ids"]));
        Subprocess.Run("scancel", "--name=hanging");
        Tool.Await(() => new SlurmBackend(new RecordStore(Scratch["out"], Assert.Fail), SlurmTools.Installed).ActiveJobs().Length == 0);
        Assert.Empty(Records());
    }

    [SkippableFact]
    public void A_job_that_passes_its_partitions_time_is_not_waited_for_or_submitted_again()
    {
        Skip.If(Environment.GetEnvironmentVariable("KLBENCH_SLURM") is null, "KLBENCH_SLURM is not set.");
        const string Brief = "name = 'brief'\ntime-limit = '100s'\nsolvers = ['jt']\n[[matrix]]\nproblem = 'ising'";
        string[] slurm = ["--backend", "slurm", "--partition", "brief"];
        var stuck = Run(Brief, "out", [.. slurm, "--sbatch=--time=60"]);
        Assert.Equal(1, stuck.ExitCode);
        Assert.Contains("is pending (PartitionTimeLimit)", stuck.Error, StringComparison.Ordinal);
        Assert.Contains("Nothing is submitted", Run(Brief, "out", [.. slurm, "--detach"]).Error, StringComparison.Ordinal);

        // Left to itself, it asks for no more than the partition's 3 minutes.
        Subprocess.Run("scancel", "--name=brief");
        Run(Brief, "out", slurm).AssertSucceeded();
    }

    [SkippableFact]
    public void Every_word_of_the_job_script_stays_text()
    {
        Skip.If(OperatingSystem.IsWindows(), "It needs a shell.");
        var script = Scratch.Write("job.sh", JobArray.Script(["printf", "%s|", Folder]));
        Assert.Equal($"{Folder}|task-0.json|", Subprocess.Run("sh", script).Output);
    }

    [Fact]
    public void Time_and_memory_follow_from_the_limits_and_arrays_keep_to_the_clusters_size()
    {
        using var host = new Hosting.PluginHost(Hosting.PluginHost.BuiltInFolder, Plugins);
        var runs = ExperimentFile.Read(
            Scratch.Write("e.toml", Experiment.Replace("seeds = 2", "seeds = 4000", StringComparison.Ordinal)), host).Runs;
        var arrays = JobArray.Pack(runs, new SlurmOptions("short", "lab", ["--qos=low"], null), new() { LargestArray = 400 });
        Assert.Equal([400, 400, 200], arrays.Select(array => array.Tasks.Length));
        Assert.Equal(runs, arrays.SelectMany(array => array.Tasks).SelectMany(task => task));

        var options = arrays[0].Options("x", "f");
        Assert.Equal(
            ["--array=0-399", "--cpus-per-task=1", "--time=16", "--mem=1280M", "--partition=short", "--account=lab", "--qos=low"],
            options.Skip(3));
    }

    [Fact]
    public void Slurm_options_need_the_back_end() =>
        Run(Experiment, "out", "--detach").AssertRefused("--detach goes with --backend slurm");
}
