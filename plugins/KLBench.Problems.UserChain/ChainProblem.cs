using KLBench.Formats;

namespace KLBench.Problems.UserChain;

/// <summary>A finite KL control problem from a TOML file, plain or factored (Kappen, Gómez and Opper, 2012, section 2).</summary>
public sealed class ChainProblem : IProblem
{
    internal static readonly IntegerParameter Horizon = new("horizon", "The number of moves, or a horizon that is not fixed")
    {
        Alias = "T",
        DefaultRule = "the file's",
        Minimum = 1,
        Maximum = 1_000_000,
        MayBeOpen = true,
    };

    private static readonly RealParameter Discount = new("discount", "With horizon=discounted: what each later step counts for")
    {
        Default = 0.99,
        DefaultRule = "the file's, or else 0.99",
        Minimum = 0,
        Maximum = 1,
        ExcludesMinimum = true,
        ExcludesMaximum = true,
    };

    internal static readonly RealParameter Lambda = new("lambda", "Divides every cost")
    {
        Alias = "λ",
        Default = 1,
        DefaultRule = "the file's, or else 1",
        Minimum = 0,
        ExcludesMinimum = true,
    };

    private static readonly FileParameter Source = new("file", "The problem's file") { Ending = ".toml", IsRequired = true };

    /// <inheritdoc/>
    public string Name => "chain";

    /// <inheritdoc/>
    public string Summary => "Your own states, moves and costs, from a file";

    /// <inheritdoc/>
    public IReadOnlyList<Parameter> Parameters => [Source, Horizon, Lambda, Discount];

    /// <inheritdoc/>
    public Views Views => Views.FactorGraph | Views.Chain | Views.OpenChain;

    /// <inheritdoc/>
    public IEnumerable<string> FindInputs(Arguments arguments, string folder)
    {
        string path = Path.Combine(folder, arguments.Get(Source));
        return ChainFile.CsvPaths(TomlFile.Read(path)).Prepend(path);
    }

    /// <inheritdoc/>
    public Instance Create(Arguments arguments, int seed)
    {
        TomlTable root = TomlFile.Read(arguments.Get(Source));
        var file = new ChainFile(root);
        Arguments resolved = new Parameter[] { Horizon, Lambda, Discount }
            .Aggregate(Arguments.None, (sofar, parameter) => Choose(sofar, parameter, arguments, root));
        return resolved.GetOpenHorizon(Horizon) is { } open
            ? new OpenInstance(new OpenFileChain(file, open, resolved.Get(Discount), resolved.Get(Lambda)), resolved)
            : new ChainInstance(new FileChain(file, resolved.Get(Horizon), resolved.Get(Lambda)), resolved);
    }

    /// <summary>The command line's or the matrix's value overrides the file's.</summary>
    private static Arguments Choose(Arguments sofar, Parameter parameter, Arguments arguments, TomlTable root)
    {
        if (arguments.Has(parameter) || (root[parameter.Name] ?? root[parameter.Alias ?? ""]) is not { } value)
        {
            return arguments.Has(parameter) || parameter != Horizon
                ? sofar.WithText(parameter, arguments.GetText(parameter))
                : throw root.Place.Error("the file has no horizon. Add horizon = 10, or give T=10.");
        }

        string text = value.Text(parameter.Name);
        return value.Place.Blame(() => sofar.WithText(parameter, text));
    }
}
