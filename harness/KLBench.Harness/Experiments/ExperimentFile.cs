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
        root.Allow(["name", "matrix", .. RunOptions.Keys]);
        string name = root["name"]?.Text("name") ?? Path.GetFileNameWithoutExtension(path);
        RunOptions options = new RunOptions().With(root, host);
        MatrixBlock[] blocks = [.. (root["matrix"]?.Items ?? []).Select(block => new MatrixBlock(AsTable(block), options, host))];
        if (blocks.Length == 0)
        {
            throw new InputException($"{path}: there is no [[matrix]] block, so there is nothing to run.");
        }

        double count = blocks.Sum(block => block.RunCount);
        if (count > MostRuns)
        {
            throw new InputException(FormattableString.Invariant(
                $"{path}: this is {count:N0} runs, and an experiment may have {MostRuns:N0}. Split it, or shorten an axis."));
        }

        IEnumerable<RunSpec> runs =
            from block in blocks
            from instance in block.Instances()
            from solver in block.Options.Solvers
            select new RunSpec(instance, solver.Spec, block.Options.Limits);
        RunSpec[] distinct = [.. runs.DistinctBy(run => (run.Instance.Label, run.Solver, run.Limits))];
        return new Experiment(name, distinct, [.. blocks.SelectMany(block => block.Warnings)]);
    }

    private static TomlTable AsTable(TomlValue block) =>
        block as TomlTable ?? throw block.Place.Error("matrix must be a block that starts with [[matrix]].");
}
