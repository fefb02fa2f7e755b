using KLBench.Formats;
using KLBench.Hosting;

namespace KLBench.Harness;

/// <summary>A block with a problem, and the product of its axes.</summary>
internal sealed class ProblemBlock : MatrixBlock
{
    private readonly IProblem problem;
    private readonly List<string[]> axes = [];

    public ProblemBlock(TomlTable table, TomlValue problemValue, RunOptions inherited, PluginHost host)
        : base(table, inherited, host, isParameter: key => HasParameter(problemValue, key, host))
    {
        string name = problemValue.Text("problem");
        problem = problemValue.Place.Blame(() => host.GetProblem(name));

        IEnumerable<string?> parameters = problem.Parameters.SelectMany(parameter => new[] { parameter.Name, parameter.Alias });
        table.Allow(["problem", .. parameters.OfType<string>(), .. RunOptions.Keys, .. RunOptions.LaterKeys]);
        foreach ((string key, TomlValue value) in table.Entries)
        {
            if (!RunOptions.Keys.Contains(key) && parameters.Contains(key))
            {
                axes.Add(ReadAxis(key, value));
            }
        }
    }

    public override double InstanceCount => axes.Aggregate((double)Options.Seeds, (count, axis) => count * axis.Length);

    protected override IEnumerable<InstanceSpec> Instances()
    {
        IEnumerable<string[]> cells = [[]];
        foreach (string[] axis in axes)
        {
            cells = cells.SelectMany(cell => axis.Select(setting => (string[])[.. cell, setting]));
        }

        foreach (string[] settings in cells)
        {
            InstanceSpec cell = Place.Blame(() => InstanceSpec.Parse(problem, settings, seed: 0));
            for (int seed = 0; seed < Options.Seeds; seed++)
            {
                yield return cell with { Seed = seed, Folder = Path.GetDirectoryName(Path.GetFullPath(Place.Path)) ?? "" };
            }
        }
    }

    private static bool HasParameter(TomlValue name, string key, PluginHost host) => host.Problems
        .Where(problem => problem.Name == name.Text("problem"))
        .SelectMany(problem => problem.Parameters)
        .Any(parameter => parameter.Name == key || parameter.Alias == key);

    private string[] ReadAxis(string key, TomlValue value)
    {
        if (value.Items.Count == 0)
        {
            throw value.Place.Error($"{key} is an empty array, so this block would have no runs.");
        }

        bool isList =
            problem.Parameters.Any(parameter => parameter is ListParameter && (parameter.Name == key || parameter.Alias == key));
        if (isList && value is TomlArray && value.Items.Any(item => item is not TomlScalar { IsString: true }))
        {
            throw value.Place.Error($"an array is an axis, so write a list as a string, as in {key} = \"4,0,0,0\".");
        }

        return [.. value.Items.Select(item => ReadSetting(key, item))];
    }

    private string ReadSetting(string key, TomlValue value)
    {
        string setting = $"{key}={value.Text(key)}";
        value.Place.Blame(() => Arguments.ParseSome(problem, [setting]));
        return setting;
    }
}
