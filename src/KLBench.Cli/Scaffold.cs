using System.Text;
using KLBench.Hosting;
using KLBench.Numerics;

namespace KLBench.Cli;

/// <summary>The files that <c>klbench new</c> writes, by their paths within the new folder.</summary>
internal static class Scaffold
{
    private static readonly string ExamplesFolder = Path.Combine(AppContext.BaseDirectory, "experiments");

    /// <summary>A project that carries its own copy of the contract, and so needs no package feed.</summary>
    /// <param name="kind">Solver or Problem.</param>
    /// <param name="name">The plugin's name.</param>
    public static Dictionary<string, byte[]> Plugin(string kind, string name)
    {
        if (!Declarations.IsName(name))
        {
            throw new InputException($"The name '{name}' must {Declarations.NameRule}.");
        }

        string words = string.Concat(
            name.Split('-', '_').Where(word => word.Length > 0).Select(word => char.ToUpperInvariant(word[0]) + word[1..]));
        string type = words.EndsWith(kind, StringComparison.Ordinal) ? words : words + kind;
        byte[] Fill(string template)
        {
            Stream? resource = typeof(Scaffold).Assembly.GetManifestResourceStream($"{template}.txt");
            using var reader =
                new StreamReader(resource ?? throw new InvalidOperationException($"The template {template} is missing."));
            string text = reader.ReadToEnd().Replace($"Template{kind}", type, StringComparison.Ordinal);
            return Encoding.UTF8.GetBytes(text.Replace("template-name", name, StringComparison.Ordinal));
        }

        var files = new Dictionary<string, byte[]>
        {
            [$"{type}.csproj"] = Fill("Project.csproj"),
            [$"{type}.cs"] = Fill($"{kind}.cs"),
            ["experiment.toml"] = Fill($"{kind}.toml"),
        };
        foreach (string library in new[] { typeof(IPlugin), typeof(Wide) }.Select(member =>
            Path.GetFileName(member.Assembly.Location)))
        {
            string path = Path.Combine(AppContext.BaseDirectory, library);
            foreach (string source in new[] { path, Path.ChangeExtension(path, ".xml") }.Where(File.Exists))
            {
                files[Path.Combine("lib", Path.GetFileName(source))] = File.ReadAllBytes(source);
            }
        }

        return files;
    }

    /// <summary>A shipped experiment, with the folder of the same name that holds its models.</summary>
    public static Dictionary<string, byte[]> Experiment(string name)
    {
        string[] known =
            [.. Directory.GetFiles(ExamplesFolder, "*.toml").Select(Path.GetFileNameWithoutExtension).OfType<string>().Order()];
        if (!known.Contains(name))
        {
            throw Spelling.Unknown("example", name, known);
        }

        string models = Path.Combine(ExamplesFolder, name);
        string[] sources = [$"{models}.toml", .. Directory.Exists(models) ? Directory.GetFiles(models) : []];
        return sources.ToDictionary(source => Path.GetRelativePath(ExamplesFolder, source), File.ReadAllBytes);
    }
}
