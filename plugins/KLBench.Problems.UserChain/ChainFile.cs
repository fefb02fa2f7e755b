using KLBench.Formats;

namespace KLBench.Problems.UserChain;

/// <summary>A chain file, read and checked. A plain one is a single component, written at the top.</summary>
internal sealed class ChainFile
{
    private static readonly string[] ComponentKeys = ["states", "transitions", "matrix", "costs", "start", "goal"];

    private readonly TableReader tables = new();

    // Components that share their states and moves share one reading of them.
    private readonly Dictionary<(TomlValue?, TomlValue), (StateNames Names, Transitions Transitions)> shared = [];

    public ChainFile(TomlTable root)
    {
        Place = root.Place;
        if (root["matrix"]?.Items is [TomlTable, ..])
        {
            throw new InputException($"{Place.Path} is an experiment, not a problem. Use 'klbench run'.");
        }

        root.Allow(["name", "horizon", "T", "lambda", "λ", "discount", "component", "cost", .. ComponentKeys]);
        foreach (TomlTable table in root["component"] is null ? [root] : Blocks(root, "component"))
        {
            AddComponent(table, root);
        }

        foreach (TomlTable table in Blocks(root, "cost"))
        {
            AddCost(table);
        }
    }

    public Place Place { get; }

    /// <summary>Where a goal is first given, if any is.</summary>
    public Place? FirstGoal { get; private set; }

    public List<Component> Components { get; } = [];

    public List<CostTerm> Costs { get; } = [];

    public IEnumerable<string> Warnings =>
        tables.Warnings.Distinct().Concat(shared.Values.SelectMany(moves => moves.Transitions.Warnings));

    /// <summary>The CSV files that a chain file names.</summary>
    public static IEnumerable<string> CsvPaths(TomlTable root) =>
        from table in Blocks(root, "component").Concat(Blocks(root, "cost")).Prepend(root)
        from value in new[] { table["transitions"], table["matrix"], table["costs"] }
        where value is TomlScalar
        select TableReader.PathOf(value);

    private static IEnumerable<TomlTable> Blocks(TomlTable root, string key) =>
        (root[key]?.Items ?? [])
            .Select(item => item as TomlTable ?? throw item.Place.Error($"{key} must be a block that starts with [[{key}]]."));

    private (StateNames, Transitions) ReadMoves(TomlValue? states, TomlValue transitions, bool isMatrix)
    {
        var names = new StateNames();
        string[]? declared = states?.Items.Select(state => state.Text("a state")).ToArray();
        Row[] rows = [.. tables.Moves(transitions, isMatrix, declared)];
        foreach (TomlValue state in states?.Items ?? [])
        {
            _ = names.Add(state.Text("a state")) ? 0 : throw state.Place.Error($"the state '{state.Text("")}' is listed twice.");
        }

        Array.ForEach(states is null ? rows : [], row => names.Add(row.States[0]));
        return (names, new Transitions(names, rows, (states ?? transitions).Place));
    }

    private void AddComponent(TomlTable table, TomlTable root)
    {
        TomlValue? Find(string key) => table[key] ?? root[key];
        TomlValue Require(string key) => Find(key) ?? throw table.Place.Error($"'{key}' is missing.");

        if (!ReferenceEquals(table, root))
        {
            table.Allow(["name", .. ComponentKeys]);
        }

        TomlTable owner = (table["matrix"] ?? table["transitions"]) is null ? root : table;
        if (owner["matrix"] is { } twice && owner["transitions"] is not null)
        {
            throw twice.Place.Error("give the moves as transitions or as a matrix, and not both.");
        }

        (TomlValue? States, TomlValue Moves) source = (Find("states"), owner["matrix"] ?? Require("transitions"));
        (StateNames names, Transitions transitions) = shared[source] =
            shared.TryGetValue(source, out (StateNames, Transitions) known)
                ? known
                : ReadMoves(source.States, source.Moves, isMatrix: owner["matrix"] is not null);
        int State(TomlValue value) => names.Find(value.Text("a state"), value.Place);
        string title = table["name"]?.Text("name") ?? FormattableString.Invariant($"{Components.Count}");
        if (Components.Any(other => other.Title == title))
        {
            throw table.Place.Error($"two components are called '{title}'.");
        }

        Components.Add(
            new Component(title, names, transitions, State(Require("start")), Find("goal")?.Items.Select(State).ToHashSet()));
        FirstGoal ??= Find("goal")?.Place;
        if (Find("costs") is { } costs)
        {
            Costs.Add(new CostTerm([Components.Count - 1], Components, tables.Costs(costs, [title]), costs.Place));
        }
    }

    private void AddCost(TomlTable table)
    {
        table.Allow("components", "costs", "together");
        int FindComponent(TomlValue name) => Components.FindIndex(component =>
            component.Title == name.Text("a component")) is int index and >= 0
            ? index
            : throw name.Place.Error(
                Spelling.Unknown("component", name.Text(""), Components.Select(component => component.Title)).Message);
        int[] scope = [.. (table["components"]?.Items ?? []).Select(FindComponent)];
        if (scope.Length == 0 || scope.Distinct().Count() < scope.Length || (table["costs"] ?? table["together"]) is null)
        {
            throw table.Place.Error("a cost needs a list of distinct components, and costs or together.");
        }

        string[] titles = Array.ConvertAll(scope, component => Components[component].Title);
        IEnumerable<Row> rows = table["costs"] is { } costs ? tables.Costs(costs, titles) : [];
        if (table["together"] is { } together)
        {
            IEnumerable<string> NamesOf(int component) =>
                Enumerable.Range(0, Components[component].Names.Count).Select(state => Components[component].Names[state]);
            IEnumerable<string> common = scope.Select(NamesOf).Aggregate((first, second) => first.Intersect(second));
            rows = rows.Concat(common.Select(name =>
                Row.Parse(
                    [.. scope.Select(_ => name), together.Text("together")], scope.Length, together.Place, allowsComma: false)));
        }

        Costs.Add(new CostTerm(scope, Components, rows, table.Place));
    }
}
