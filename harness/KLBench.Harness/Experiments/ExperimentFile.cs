using KLBench.Formats;
using KLBench.Hosting;

namespace KLBench.Harness;

/// <summary>Reads an experiment file, and checks all of it before anything runs.</summary>
internal static class ExperimentFile
{
    public const int MostRuns = 1_000_000;

    /// <exception cref="InputException">The file is wrong; the message gives the line.</exception>
    public static Experiment Read(string path, PluginHost host)
    {
        TomlTable root = TomlFile.Read(path);
        string[] keys = ["name", "order-seed", "matrix", .. RunOptions.LaterKeys, .. RunOptions.Keys];
        try
        {
            root.Allow(keys);
        }
        catch (InputException error) when (root["matrix"] is null && root["solvers"] is null)
        {
            throw new InputException($"{error.Message} If this file is a problem and no experiment, use 'klbench solve'.", error);
        }

        string name = root["name"]?.Text("name") ?? Path.GetFileNameWithoutExtension(path);
        RunOptions options = new RunOptions().With(root, host, isParameter: _ => false);
        MatrixBlock[] blocks = [.. (root["matrix"]?.Items ?? []).Select(block => MatrixBlock.Read(block, options, host))];
        if (blocks.Length == 0)
        {
            throw new InputException($"{path}: there is no [[matrix]] block, so there is nothing to run.");
        }

        double count =
            blocks.Sum(block => block.InstanceCount * block.Options.Repeats * Math.Max(1, block.Solvers.Count));
        if (count > MostRuns)
        {
            throw new InputException(FormattableString.Invariant(
                $"{path}: this is {count:N0} runs, and an experiment may have {MostRuns:N0}. Split it, or shorten an axis."));
        }

        int orderSeed = RunOptions.Read(root, "order-seed", text => Counts.Parse("order-seed", text, minimum: 0), 0);
        var experiment = new Experiment(name, Path.GetDirectoryName(Path.GetFullPath(path)) ?? "", orderSeed);
        RunSpec[] runs = NameFiles([.. blocks.SelectMany(block => block.Runs(experiment))]);
        IEnumerable<ModelSource> files = runs.Select(run => run.Instance.File).OfType<ModelSource>().Distinct();
        if (files.CountBy(file => file.Name).FirstOrDefault(named => named.Value > 1).Key is { } shared)
        {
            throw new InputException($"{path}: two model files would both be called '{shared}' in the results. Rename one.");
        }

        PlannedRun[] planned = Array.ConvertAll(runs, new RunKeys(host, experiment.Folder).Plan);
        experiment.Runs.AddRange(planned.DistinctBy(run => (run.Key, run.Identity.Solver)));
        experiment.References.UnionWith(planned.Where(run => run.Spec.IsReference).Select(run => (run.Key, run.Identity.Solver)));
        IEnumerable<RunIdentity> solvers = experiment.Runs.Select(run => run.Identity)
            .DistinctBy(run => (run.Solver, run.SolverSettings));
        return solvers.GroupBy(run => run.Solver).FirstOrDefault(HasTwoMeanings) is { } label
            ? throw new InputException(
                $"{path}: two different solvers would both be called '{label.Key}'. Give each its own label.")
            : experiment;
    }

    private static RunSpec[] NameFiles(RunSpec[] runs)
    {
        Dictionary<string, string> names =
            Namesakes.Name(runs.SelectMany(run => run.Instance.Pairs).Select(pair => pair.Split('=', 2)[1]));
        return names.Count == 0
            ? runs
            : Array.ConvertAll(runs, run => run with { Instance = run.Instance with { FileNames = names } });
    }

    private static bool HasTwoMeanings(IEnumerable<RunIdentity> solvers) =>
        solvers.DistinctBy(run => (run.SolverHash, string.Join(' ', run.SolverSettings))).Count() > 1;
}
