using System.Globalization;
using System.Text;
using Tomlyn;
using Tomlyn.Parsing;
using Tomlyn.Syntax;

namespace KLBench.Formats;

/// <summary>Reads a TOML file into values that know their lines.</summary>
internal sealed class TomlFile(string path)
{
    /// <exception cref="InputException">The file cannot be read, or is not TOML.</exception>
    public static TomlTable Read(string path) => FromText(TextFile.ReadStrictly(path), path);

    /// <exception cref="InputException">The text is not TOML.</exception>
    public static TomlTable FromText(string text, string path)
    {
        var file = new TomlFile(path);
        DocumentSyntax document = file.Parse(text);
        var root = new TomlTable(new Place(path, 1));
        file.Fill(root, document.KeyValues);
        foreach (TableSyntaxBase table in document.Tables)
        {
            file.Fill(file.Open(root, table), table.Items);
        }

        return root;
    }

    private static string[] Parts(KeySyntax? key) => key is null
        ? []
        : [Name(key.Key), .. key.DotKeys.Select(part => Name(part.Key))];

    private static string Name(BareKeyOrStringValueSyntax? key) =>
        (key as BareKeySyntax)?.Key?.Text ?? (key as StringValueSyntax)?.Value ?? "";

    /// <summary>The table at a path, made if need be. A path through an array of tables means its last.</summary>
    private static TomlTable Descend(TomlTable table, IEnumerable<string> keys, Place place)
    {
        foreach (string key in keys)
        {
            table.Entries.TryAdd(key, new TomlTable(place));
            table = table.Entries[key].Items is [.., TomlTable inner] ? inner : throw place.Error($"{key} is not a table.");
        }

        return table;
    }

    private static string Hint(string line)
    {
        if (line.AsSpan().ContainsAny("“”‘’"))
        {
            return " Use straight quotes, not curly ones.";
        }

        if (line.Contains('\u00A0', StringComparison.Ordinal))
        {
            return " Replace the non-breaking space with a plain one.";
        }

        bool hasForeignKey = line.Split('=', 2) is [string key, _] && !Ascii.IsValid(key);
        return hasForeignKey ? " A key with letters outside ASCII needs quotes, as in \"λ\" = 1." : "";
    }

    private DocumentSyntax Parse(string text)
    {
        DiagnosticsBag diagnostics;
        try
        {
            DocumentSyntax document = SyntaxParser.Parse(text, path);
            if (!document.HasErrors)
            {
                return document;
            }

            diagnostics = document.Diagnostics;
        }
        catch (TomlException error)
        {
            diagnostics = error.Diagnostics;
        }

        DiagnosticMessage? first = diagnostics.MinBy(message => message.Span.Start.Offset);
        int line = first?.Span.Start.Line ?? 0;
        string hint = Hint(text.Split('\n').ElementAtOrDefault(line) ?? "");
        string cause = first?.Message.ReplaceLineEndings(" ").TrimEnd('.', ' ') ?? "It cannot be parsed";
        throw new Place(path, line + 1).Error($"this is not valid TOML. {cause}.{hint}");
    }

    private Place PlaceOf(SyntaxNode node) => new(path, node.Span.Start.Line + 1);

    private TomlTable Open(TomlTable root, TableSyntaxBase header)
    {
        string[] keys = Parts(header.Name);
        Place place = PlaceOf((SyntaxNode?)header.Name ?? header);
        if (header is TableArraySyntax)
        {
            TomlTable parent = Descend(root, keys[..^1], place);
            parent.Entries.TryAdd(keys[^1], new TomlArray(place, []));
            (parent[keys[^1]] as TomlArray)?.Values.Add(new TomlTable(place));
        }

        return Descend(root, keys, place);
    }

    private TomlTable Fill(TomlTable table, IEnumerable<KeyValueSyntax> pairs)
    {
        foreach (KeyValueSyntax pair in pairs)
        {
            string[] keys = Parts(pair.Key);
            TomlValue value = Convert(pair.Value, PlaceOf(pair));
            Descend(table, keys[..^1], value.Place).Entries[keys[^1]] = value;
        }

        return table;
    }

    private TomlValue Convert(ValueSyntax? value, Place fallback)
    {
        Place place = value is null ? fallback : PlaceOf(value);
        return value switch
        {
            StringValueSyntax text => new TomlScalar(place, text.Value ?? "", IsString: true),
            IntegerValueSyntax whole => new TomlScalar(place, whole.Value.ToString(CultureInfo.InvariantCulture)),
            FloatValueSyntax real => new TomlScalar(place, real.Value.ToString(CultureInfo.InvariantCulture))
            {
                Digits = real.Token?.Text?.Replace("_", "", StringComparison.Ordinal),
            },
            BooleanValueSyntax truth => new TomlScalar(place, truth.Value ? "true" : "false"),
            ArraySyntax array => new TomlArray(place, [.. array.Items.Select(item => Convert(item.Value, place))]),
            InlineTableSyntax inline =>
                Fill(new TomlTable(place), inline.Items.Select(item => item.KeyValue).OfType<KeyValueSyntax>()),
            _ => throw place.Error("dates and times have no use here. Put text in quotes."),
        };
    }
}
