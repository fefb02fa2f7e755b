using KLBench.Formats;
using KLBench.Harness;

namespace KLBench.Reports;

/// <summary>Reads report.toml.</summary>
internal static class LayoutFile
{
    public const string DefaultName = "report.toml";

    private static readonly string[] PartKeys = ["name", "caption", "where"];

    /// <exception cref="InputException">The file is wrong; the message gives the line.</exception>
    public static Layout Read(string path)
    {
        TomlTable root = TomlFile.Read(path);
        string[] keys =
            ["title", "introduction", "solved-within", "pictures", "pictures-of", "table", "figure", "names", "styles"];
        root.Allow([.. keys, .. FigureFormat.Keys]);
        FigureFormat format = new FigureFormat().With(root);
        return new Layout
        {
            Title = root["title"]?.Text("title"),
            Introduction = root["introduction"]?.Text("introduction").Trim().ReplaceLineEndings(" "),
            SolvedWithin = RunOptions.Read(root, "solved-within", ParseTolerance, Solving.UsualTolerance),
            Labels = ReadNames(root),
            Styles = StyleFile.Read(root),
            Format = format,
            PictureCount = RunOptions.Read<int?>(root, "pictures", text => Counts.Parse("pictures", text, minimum: 0), null),
            PicturesOf = Words(root, "pictures-of") ?? [],
            Tables = Blocks(root, "table", ReadTable),
            Charts = Blocks(root, "figure", (block, name) => ReadChart(block, name, format)),
        };
    }

    /// <summary>The entries of a block such as [names], if it is there.</summary>
    public static IEnumerable<KeyValuePair<string, TomlValue>> Section(TomlTable root, string key) => root[key] switch
    {
        null => [],
        TomlTable block => block.Entries,
        TomlValue other => throw other.Place.Error($"{key} must be a block that starts with [{key}]."),
    };

    private static Labels ReadNames(TomlTable root)
    {
        Dictionary<string, string> names = [];
        foreach ((string key, TomlValue value) in Section(root, "names"))
        {
            string name = value.Text(key).Trim();
            if (name.Length == 0 || names.ContainsValue(name))
            {
                string flaw = name.Length == 0 ? "empty" : "taken";
                throw value.Place.Error($"{key} needs a name of its own, and '{name}' is {flaw}.");
            }

            names[key] = name;
        }

        return new Labels(names);
    }

    private static T[]? Blocks<T>(TomlTable root, string key, Func<TomlTable, string, T> read)
        where T : PartSpec
    {
        T ReadBlock(TomlValue value)
        {
            TomlTable block = value as TomlTable ?? throw value.Place.Error($"{key} must be a block that starts with [[{key}]].");
            PartSpec part = read(block, Required(block, "name"));
            string? caption = block["caption"]?.Text("caption");
            return (T)(part with { Caption = caption, Where = Words(block, "where") ?? [], Place = block.Place });
        }

        return root[key]?.Items.Select(ReadBlock).ToArray();
    }

    private static TableSpec ReadTable(TomlTable block, string name)
    {
        block.Allow([.. PartKeys, "rows", "columns"]);
        return new TableSpec(name, Words(block, "rows") ?? ["solver"]) { Columns = Words(block, "columns") };
    }

    private static ChartSpec ReadChart(TomlTable block, string name, FigureFormat format)
    {
        T Choice<T>(string key)
            where T : struct, Enum => RunOptions.Read(block, key, text => Names.Parse<T>(key, text), default);

        string[] keys = [.. PartKeys, "kind", "series", "x-scale", "y-scale", "x-label", "y-label", .. FigureFormat.Keys];
        string[] sweepKeys = ["x", "y", "statistic", "derivative", "inverse"];
        block.Allow([.. keys, .. sweepKeys]);
        var chart = new ChartSpec(name, Choice<ChartKind>("kind"))
        {
            Series = Words(block, "series") ?? ["solver"],
            XScale = Choice<Scale>("x-scale"),
            YScale = Choice<Scale>("y-scale"),
            XLabel = block["x-label"]?.Text("x-label"),
            YLabel = block["y-label"]?.Text("y-label"),
            Format = format.With(block),
        };
        if (chart.Kind != ChartKind.Sweep)
        {
            return sweepKeys.FirstOrDefault(block.Entries.ContainsKey) is { } extra
                ? throw block.Entries[extra].Place.Error(
                    $"{extra} is for a sweep, and this figure's kind is {Names.Of(chart.Kind)}.")
                : chart;
        }

        return chart with
        {
            X = Required(block, "x"),
            Y = Required(block, "y"),
            Statistic = Choice<Statistic>("statistic"),
            Derivative = RunOptions.Read(block, "derivative", text => OneOf("derivative", text, "0", "1", "2"), 0),
            IsInverse = RunOptions.Read(block, "inverse", text => OneOf("inverse", text, "false", "true"), 0) == 1,
        };
    }

    private static double ParseTolerance(string text) => Field.AsNumber(text) is > 0 and double nats
        ? nats
        : throw new InputException($"solved-within '{text}' must be a number of nats above 0, such as 0.1.");

    private static int OneOf(string key, string text, params string[] choices) =>
        choices.Contains(text) ? Array.IndexOf(choices, text) : throw Spelling.Unknown(key, text, choices);

    private static string Required(TomlTable block, string key) =>
        block[key]?.Text(key) ?? throw block.Place.Error($"this block needs {key} = \"…\".");

    private static string[]? Words(TomlTable table, string key) => table[key]?.Items.Select(item => item.Text(key)).ToArray();
}
