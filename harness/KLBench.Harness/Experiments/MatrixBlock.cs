using KLBench.Formats;
using KLBench.Hosting;

namespace KLBench.Harness;

/// <summary>One <c>[[matrix]]</c> block: a problem, and the product of its axes.</summary>
internal sealed class MatrixBlock
{
    private readonly PluginHost host;
    private readonly Place place;
    private readonly IProblem problem;
    private readonly List<string[]> axes = [];

    public MatrixBlock(TomlTable table, RunOptions inherited, PluginHost host)
    {
        this.host = host;
        place = table.Place;
        TomlValue problemValue = table["problem"] ?? throw place.Error("this block needs a problem, as in problem = \"NAME\".");
        string name = problemValue.Text("problem");
        problem = problemValue.Place.Blame(() => host.GetProblem(name));

        IEnumerable<string?> parameters = problem.Parameters.SelectMany(parameter => new[] { parameter.Name, parameter.Alias });
        table.Allow(["problem", .. parameters.OfType<string>(), .. RunOptions.Keys]);
        Options = inherited.With(table, host);
        if (Options.Solvers.Count == 0)
        {
            throw place.Error("no solvers are named. Add solvers = [\"NAME\"] here, or at the top of the file.");
        }

        foreach ((string key, TomlValue value) in table.Entries)
        {
            if (key != "problem" && !RunOptions.Keys.Contains(key))
            {
                axes.Add(ReadAxis(key, value));
            }
        }
    }

    public RunOptions Options { get; }

    public double RunCount => axes.Aggregate((double)Options.Seeds * Options.Solvers.Count, (count, axis) => count * axis.Length);

    public IEnumerable<string> Warnings => Options.Solvers
        .Select(solver => Runner.Mismatch(solver, problem.Name, problem.Views))
        .OfType<string>()
        .Select(mismatch => $"{place}: {mismatch} Its runs will be recorded as unsupported.");

    /// <summary>Every instance, each checked by its problem.</summary>
    public IEnumerable<InstanceSpec> Instances()
    {
        IEnumerable<string[]> cells = [[]];
        foreach (string[] axis in axes)
        {
            cells = cells.SelectMany(cell => axis.Select(setting => (string[])[.. cell, setting]));
        }

        foreach (string[] settings in cells)
        {
            InstanceSpec cell = place.Blame(() => InstanceSpec.Parse(problem, settings, seed: 0));
            for (int seed = 0; seed < Options.Seeds; seed++)
            {
                yield return Check(cell with { Seed = seed });
            }
        }
    }

    private InstanceSpec Check(InstanceSpec instance)
    {
        try
        {
            LoadedInstance.Load(host, instance);
            return instance;
        }
        catch (InputException error)
        {
            throw place.Error($"in {instance.Label}: {error.Message}");
        }
    }

    private string[] ReadAxis(string key, TomlValue value)
    {
        if (value.Items.Count == 0)
        {
            throw value.Place.Error($"{key} is an empty array, so this block would have no runs.");
        }

        bool isList = problem.Parameters.Any(parameter => parameter is ListParameter && (parameter.Name == key || parameter.Alias == key));
        if (isList && value is TomlArray && value.Items.Any(item => item is not TomlScalar { IsString: true }))
        {
            throw value.Place.Error($"an array is an axis, so write a list as a string, as in {key} = \"4,0,0,0\".");
        }

        return [.. value.Items.Select(item => ReadSetting(key, item))];
    }

    private string ReadSetting(string key, TomlValue value)
    {
        string setting = $"{key}={value.Text(key)}";
        value.Place.Blame(() => Arguments.Parse(problem, setting));
        return setting;
    }
}
