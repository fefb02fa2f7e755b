using KLBench.Formats;

namespace KLBench.Problems.UserChain;

/// <summary>A finite KL control problem from a TOML file, plain or factored (Kappen, Gómez and Opper, 2012, section 2).</summary>
public sealed class ChainProblem : IProblem
{
    internal static readonly IntegerParameter Horizon = new("horizon", "The number of moves")
    {
        Alias = "T",
        DefaultRule = "the file's",
        Minimum = 1,
        Maximum = 1_000_000,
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
    public IReadOnlyList<Parameter> Parameters => [Source, Horizon, Lambda];

    /// <inheritdoc/>
    public Views Views => Views.FactorGraph | Views.Chain;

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
        Arguments resolved = Arguments.None.With(Horizon, Choose(Horizon, arguments, root))
            .With(Lambda, Choose(Lambda, arguments, root));
        return new ChainInstance(new FileChain(file, resolved.Get(Horizon), resolved.Get(Lambda)), resolved);
    }

    /// <summary>The command line's or the matrix's value overrides the file's.</summary>
    private T Choose<T>(Parameter<T> parameter, Arguments arguments, TomlTable root)
        where T : notnull
    {
        if (arguments.Has(parameter) || (root[parameter.Name] ?? root[parameter.Alias ?? ""]) is not { } value)
        {
            return arguments.Has(parameter) || parameter.Name != Horizon.Name
                ? arguments.Get(parameter)
                : throw root.Place.Error("the file has no horizon. Add horizon = 10, or give T=10.");
        }

        string setting = $"{parameter.Name}={value.Text(parameter.Name)}";
        return value.Place.Blame(() => Arguments.ParseSome(this, [setting]).Get(parameter));
    }
}
