using KLBench.Formats;
using KLBench.Hosting;
using Microsoft.Extensions.FileSystemGlobbing;

namespace KLBench.Harness;

/// <summary>A block with one instance for each model file that matches a pattern, relative to the experiment file.</summary>
internal sealed class FilesBlock : MatrixBlock
{
    private readonly ModelSource[] models;

    public FilesBlock(TomlTable table, TomlValue patterns, RunOptions inherited, PluginHost host)
        : base(table, inherited, host)
    {
        table.Allow(["files", .. RunOptions.LaterKeys, .. RunOptions.Keys]);
        models = [.. patterns.Items.SelectMany(Match).DistinctBy(model => model.Path)];
        if (models.Length == 0)
        {
            throw patterns.Place.Error("files is an empty array, so this block would have no runs.");
        }
    }

    public override double InstanceCount => models.Length;

    protected override IEnumerable<InstanceSpec> Instances() => models.Select(model => InstanceSpec.OfFile(model, seed: 0));

    private static bool IsModel(string path) =>
        ModelFormats.IsReserved(path) || (ModelFile.IsModelName(path) && ModelFormats.HoldsModel(path));

    private static IEnumerable<ModelSource> Match(TomlValue value)
    {
        string pattern = value.Text("files").Replace('\\', '/');
        int split = pattern.Split('*')[0].LastIndexOf('/') + 1;
        string written = pattern[..split];
        string home = Path.GetDirectoryName(Path.GetFullPath(value.Place.Path)) ?? "";
        string folder = Path.GetFullPath(Path.Combine(home, written));
        string[] paths = Directory.Exists(folder) && split < pattern.Length
            ? [.. new Matcher().AddInclude(pattern[split..]).GetResultsInFullPath(folder).Where(IsModel)]
            : [];
        if (paths.Length == 0)
        {
            throw value.Place.Error($"no {ModelFormats.ReadableEndings} file matches '{pattern}', relative to this file.");
        }

        // Results hold no absolute path, nor one that climbs out through a user's folders.
        string prefix = Path.IsPathRooted(written) || written.Contains("..", StringComparison.Ordinal)
            ? Path.GetFileName(Path.TrimEndingDirectorySeparator(folder)) + "/"
            : written;
        return paths.Order(StringComparer.Ordinal)
            .Select(path => ModelSource.Find(prefix + Path.GetRelativePath(folder, path).Replace('\\', '/'), path));
    }
}
