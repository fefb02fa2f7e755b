namespace KLBench.Formats;

/// <summary>A value in a TOML file, with its place for error messages.</summary>
internal abstract record TomlValue(Place Place)
{
    /// <summary>The items of an array, or else this value alone.</summary>
    public IReadOnlyList<TomlValue> Items => this is TomlArray array ? array.Values : [this];

    /// <summary>A string, number or truth value as it would be written on the command line.</summary>
    public string Text(string key) => this is TomlScalar scalar
        ? scalar.Written
        : throw Place.Error($"{key} must be a single value here, not {(this is TomlArray ? "an array" : "a table")}.");
}

internal sealed record TomlScalar(Place Place, string Written, bool IsString = false) : TomlValue(Place)
{
    /// <summary>For a real number: its digits as they stand in the file, with any zeros at the end.</summary>
    public string? Digits { get; init; }
}

internal sealed record TomlArray(Place Place, List<TomlValue> Values) : TomlValue(Place);

internal sealed record TomlTable(Place Place) : TomlValue(Place)
{
    public OrderedDictionary<string, TomlValue> Entries { get; } = [];

    public TomlValue? this[string key] => Entries.GetValueOrDefault(key);

    /// <summary>Refuses any other key, with a suggestion.</summary>
    public void Allow(params string[] keys)
    {
        foreach ((string key, TomlValue value) in Entries)
        {
            if (!keys.Contains(key))
            {
                throw value.Place.Error(Spelling.Unknown("key", key, keys).Message);
            }
        }
    }
}
