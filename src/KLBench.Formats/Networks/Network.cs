using System.Text;
using static System.FormattableString;

namespace KLBench.Formats;

/// <summary>
/// A Bayesian network, as any format declares it. Variables are numbered as they are declared, and rows are kept as written.
/// Tables are filled in last, when all are known to be within the limits.
/// </summary>
internal sealed class Network
{
    private readonly SizeLimits limits = new();
    private readonly List<Node> nodes = [];
    private readonly OrderedDictionary<int, Conditional> tables = [];
    private readonly Dictionary<int, int> observed = [];

    public NameTable Names { get; } = new();

    public List<string> Warnings { get; } = [];

    /// <summary>Reads a file that has names. One that is not UTF-8 is taken for Windows-1252, and the user is told.</summary>
    public static ModelFile Decode(TextFile file, Func<TextFile, ModelFile> read)
    {
        const string Advice = "is not UTF-8, and was read as Windows-1252. If that is not its encoding, save it as UTF-8.";
        if (file.FindStrayByte() is not { } stray)
        {
            return read(file);
        }

        try
        {
            ModelFile model = read(file.Recode());
            IEnumerable<string> names = (model.Graph.Variables ?? []).SelectMany(node => node.States.Append(node.Name));
            string[] caution = names.All(name => Ascii.IsValid(name)) ? [] : [$"{stray}: this file {Advice}"];
            return new ModelFile(model.Graph, [.. caution, .. model.Warnings]) { Saved = model.Saved };
        }
        catch (InputException error)
        {
            throw new InputException($"{error.Message} The file {Advice}", error.InnerException);
        }
    }

    public static InputException Unsupported(string node, string type, Place place) => place.Error(
        $"'{node}' is a node of the type '{type}', which is not supported. Only discrete chance nodes with tables are.");

    public Node Add(string name, IEnumerable<string> states, Place place)
    {
        var node = new Node(name, nodes.Count, new NameTable(), place);
        foreach (string state in states)
        {
            if (!node.States.Add(state))
            {
                throw place.Error($"variable {name} lists the state '{state}' twice.");
            }
        }

        if (node.States.Count == 0)
        {
            throw place.Error($"variable {name} has no states.");
        }

        limits.AddVariable(node.States.Count, place);
        nodes.Add(Names.Add(name) ? node : throw place.Error($"variable {name} is declared twice."));
        return node;
    }

    /// <summary>Begins the table of the first variable, given the others.</summary>
    public Conditional Begin(IReadOnlyList<string> family, Place place)
    {
        if (family.Count is 0 or > SizeLimits.VariablesPerFactor)
        {
            throw place.Error(Invariant($"a table needs 1 to {SizeLimits.VariablesPerFactor} variables."));
        }

        Node Find(string name) => nodes[Names.Find(name) ?? throw place.Error($"variable {name} has not been declared.")];
        Node[] members = [.. family.Select(Find)];
        if (family.CountBy(name => name).FirstOrDefault(count => count.Value > 1).Key is { } repeated)
        {
            throw place.Error($"variable {repeated} is repeated in a factor's scope.");
        }

        var table = new Conditional(members[0], members[1..], place);
        limits.AddFilledTable(table.RowCount * table.RowLength, place);
        return table;
    }

    public void Add(Conditional table)
    {
        if (!tables.TryAdd(table.Child.Index, table))
        {
            throw table.Place.Error($"variable {table.Child.Name} has two tables.");
        }
    }

    /// <summary>JavaBayes saves an observation as the property "observed STATE".</summary>
    public void ReadProperty(Node node, string property, Place place)
    {
        string[] words = property.Trim().Trim('"').Split((char[]?)null, 2, StringSplitOptions.TrimEntries);
        if (words is not [string keyword, string rest] || !Opening.Is(keyword, "observed"))
        {
            return;
        }

        if (node.States.Find(rest.Trim('"')) is { } state)
        {
            observed[node.Index] = state;
        }
        else if (!rest.StartsWith('='))
        {
            Warnings.Add($"{place}: {node.Name} is marked as observed in '{rest}', which is no state of it, so it is not.");
        }
    }

    /// <param name="tableName">What the format calls a table.</param>
    public ModelFile Build(string tableName)
    {
        if (nodes.Find(node => !tables.ContainsKey(node.Index)) is { } bare)
        {
            throw bare.Place.Error($"variable {bare.Name} has no {tableName}. Is the file truncated?");
        }

        var graph = new FactorGraph(nodes.Select(node => node.States.Count), tables.Values.Select(table => table.ToFactor()))
        {
            Variables = [.. nodes.Select(node => new NamedVariable(node.Name, node.States.Names))],
        };
        return new ModelFile(graph, [.. Warnings, .. new NetworkCheck(graph, PlaceOf).Warnings()])
        {
            Saved = [.. observed.Select(clamp => (clamp.Key, clamp.Value))],
        };
    }

    private Place PlaceOf(int factor, int entry)
    {
        Conditional table = tables.GetAt(factor).Value;
        return entry < 0 ? table.Place : table.Weights.PlaceOf(table.EntryOf(entry / table.RowLength, entry % table.RowLength));
    }
}
