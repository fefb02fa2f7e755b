using System.Text.RegularExpressions;
using KLBench.Harness;

namespace KLBench.Reports;

/// <summary>How fields, solvers and measures are named for a reader. CSV files keep the names that scripts use.</summary>
/// <param name="Chosen">The layout's own names, by the name that each replaces.</param>
internal sealed partial record Labels(IReadOnlyDictionary<string, string> Chosen)
{
    private static readonly Dictionary<string, string> Greek =
        "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi chi psi omega"
            .Split(' ')
            .Zip("αβγδεζηθικλμνξπρστυφχψω")
            .ToDictionary(pair => pair.First, pair => pair.Second.ToString());

    public static Labels Default { get; } = new(new Dictionary<string, string>());

    /// <summary>A field's name: λ for <c>lambda</c>.</summary>
    public string OfField(string name) => Chosen.GetValueOrDefault(name) ?? Greek.GetValueOrDefault(name) ?? name;

    /// <summary>A field's value: "cvm (tolerance 1e-4)" for the solver <c>cvm:tolerance=1e-4</c>.</summary>
    public string OfValue(Field field, string value) => field.Name switch
    {
        "solver" => Chosen.GetValueOrDefault(value) ?? OfSolver(value),
        "problem" or "file" => Chosen.GetValueOrDefault(value) ?? value,
        "instance" or "instances" => OfSettings(value),
        _ => value,
    };

    public Measure Rename(Measure measure) => measure with { Header = Chosen.GetValueOrDefault(measure.Name) ?? measure.Header };

    /// <summary>The name and unit of a measure in the catalogue.</summary>
    public string OfMeasure(string name) => Rename(Catalogue.Named(name)).Title;

    /// <summary>A field with its value, as in "λ = 0.1". Solvers and problems speak for themselves.</summary>
    public string Describe(Field field, RunRecord record) => field.Name is "solver" or "problem"
        ? OfValue(field, field.Read(record))
        : $"{OfField(field.Name)} = {OfValue(field, field.Read(record))}";

    /// <summary>A name that is followed by settings, such as "stag-hunt agents=4 lambda=1".</summary>
    public string OfSettings(string text)
    {
        string[] words = text.Split(' ');
        string[] settings = [.. words.Reverse().TakeWhile(IsSetting).Reverse()];
        string name = string.Join(' ', words[..^settings.Length]);
        IEnumerable<string> described = settings.Select(setting => setting.Split('=', 2))
            .Select(pair => $"{OfField(pair[0])} = {pair[1]}");
        return name.Length == 0 ? text : string.Join(", ", described.Prepend(Chosen.GetValueOrDefault(name) ?? name));
    }

    private static bool IsSetting(string word) => Setting().IsMatch(word);

    private string OfSolver(string spec)
    {
        if (spec.Split(':', 2) is not [string name, string rest] || !rest.Split(',').All(IsSetting))
        {
            return spec;
        }

        IEnumerable<string> settings = rest.Split(',').Select(setting => setting.Split('=', 2))
            .Select(pair => $"{OfField(pair[0])} {pair[1]}");
        return $"{Chosen.GetValueOrDefault(name) ?? name} ({string.Join(", ", settings)})";
    }

    [GeneratedRegex(@"^[\w-]+=.")]
    private static partial Regex Setting();
}
