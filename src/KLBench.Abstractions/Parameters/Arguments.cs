namespace KLBench;

/// <summary>Checked values for a plugin's parameters. Immutable.</summary>
public sealed class Arguments
{
    private readonly Dictionary<string, object> given;

    private Arguments(Dictionary<string, object> given) => this.given = given;

    /// <summary>No values, so every parameter has its default.</summary>
    public static Arguments None { get; } = new([]);

    /// <summary>Checks settings written as <c>key=value</c> against what the plugin declares.</summary>
    /// <exception cref="InputException">A key is unknown or repeated, or a value is out of range.</exception>
    public static Arguments Parse(IPlugin plugin, params IEnumerable<string> settings)
    {
        Arguments arguments = ParseSome(plugin, settings);
        return plugin.Parameters.FirstOrDefault(parameter => parameter.IsRequired && !arguments.Has(parameter)) is { } missing
            ? throw new InputException($"{plugin.Name} needs {missing.Name}. {missing.Help}.")
            : arguments;
    }

    /// <summary>As <see cref="Parse"/>, for settings that may leave out required ones.</summary>
    internal static Arguments ParseSome(IPlugin plugin, IEnumerable<string> settings)
    {
        var given = new Dictionary<string, object>();
        foreach (string setting in settings)
        {
            if (setting.Split('=', 2, StringSplitOptions.TrimEntries) is not [{ Length: > 0 } key, string text])
            {
                throw new InputException($"'{setting}' is not a setting of {plugin.Name}: write it as key=value.");
            }

            Parameter parameter = Find(plugin, key);
            if (!given.TryAdd(parameter.Name, parameter.Parse(text)))
            {
                string alias = parameter.Alias is null ? "" : $" (also called {parameter.Alias})";
                throw new InputException($"{parameter.Name}{alias} is given twice.");
            }
        }

        return new Arguments(given);
    }

    /// <summary>Whether the parameter was given a value.</summary>
    public bool Has(Parameter parameter) => given.ContainsKey(parameter.Name);

    /// <summary>The value given, or else the default.</summary>
    public T Get<T>(Parameter<T> parameter)
        where T : notnull => (T)ValueOf(parameter);

    /// <summary>The open horizon that was given in place of a number, or null.</summary>
    public OpenHorizon? GetOpenHorizon(IntegerParameter parameter) => ValueOf(parameter) as OpenHorizon?;

    /// <summary>The value given, or else the default, as a user would write it.</summary>
    public string GetText(Parameter parameter) => parameter.Format(ValueOf(parameter));

    /// <summary>A copy with one value set.</summary>
    /// <exception cref="InputException">The value is out of range.</exception>
    public Arguments With<T>(Parameter<T> parameter, T value)
        where T : notnull => WithText(parameter, parameter.Format(value));

    /// <summary>A copy with one value set as a user would write it.</summary>
    /// <exception cref="InputException">The value is out of range.</exception>
    public Arguments WithText(Parameter parameter, string text) => new(new(given) { [parameter.Name] = parameter.Parse(text) });

    private static Parameter Find(IPlugin plugin, string key)
    {
        IReadOnlyList<Parameter> declared = plugin.Parameters;
        IEnumerable<string> names = declared.Select(parameter => parameter.Name);
        IEnumerable<string> aliases = declared.Select(parameter => parameter.Alias).OfType<string>();
        return declared.FirstOrDefault(parameter => parameter.Name == key || parameter.Alias == key)
            ?? throw Spelling.Unknown($"{plugin.Name} parameter", key, names.Concat(aliases));
    }

    private object ValueOf(Parameter parameter) => given.GetValueOrDefault(parameter.Name, parameter.DefaultValue);
}
