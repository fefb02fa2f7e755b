using static System.FormattableString;

namespace KLBench.Formats;

/// <summary>GeNIe's XDSL. A table goes row by row, and a deterministic node names its state in each row.</summary>
internal sealed class XdslFormat(XmlSource xml)
{
    private readonly Network network = new();

    // Tables may name variables that come later.
    private readonly List<Action> tables = [];

    public static ModelFormat Format { get; } = new(
        [".xdsl"],
        opening => Opening.HasElement(opening, "smile"),
        file => XmlSource.Read(file, "smile", source => new XdslFormat(source).Read()));

    private static Conditional Determine(Conditional table, string[] results)
    {
        if (results.Length != table.RowCount)
        {
            throw table.Place.Error(
                Invariant($"expected {table.RowCount} resulting states for {table.Child.Name}, but found {results.Length}."));
        }

        int[] states = Array.ConvertAll(results, name =>
            table.Child.States.Find(name) ?? throw table.Place.Error($"'{name}' is not a state of {table.Child.Name}."));
        return table with
        {
            Weights = WeightList.Of(table.Place, double.NegativeInfinity, 0),
            EntryOf = (row, state) => states[row] == state ? 1 : 0,
        };
    }

    private ModelFile Read()
    {
        foreach (string section in xml.Children())
        {
            if (section == "dynamic")
            {
                throw xml.Place.Error("this network is dynamic, which is not supported. Unroll it in GeNIe first.");
            }

            foreach (string type in section == "nodes" ? xml.Children() : [])
            {
                ReadNode(type);
            }
        }

        tables.ForEach(add => add());
        return network.Names.Count > 0 ? network.Build("table") : throw xml.Place.Error("this file has no nodes.");
    }

    private void ReadNode(string type)
    {
        Place place = xml.Place;
        string name = xml.Attribute("id") ?? throw place.Error($"this <{type}> has no id.");
        if (type is not ("cpt" or "deterministic"))
        {
            throw Network.Unsupported(name, type, place);
        }

        List<string> states = [];
        (string[] parents, string[] results) = ([], []);
        var weights = new WeightList(place);
        foreach (string element in xml.Children())
        {
            switch (element)
            {
                case "state":
                    states.Add(xml.Attribute("id") ?? Invariant($"{states.Count}"));
                    break;
                case "parents":
                    parents = xml.Words();
                    break;
                case "probabilities":
                    weights = xml.Weights();
                    break;
                case "resultingstates":
                    results = xml.Words();
                    break;
            }
        }

        network.Add(name, states, place);
        tables.Add(() =>
        {
            Conditional table = network.Begin([name, .. parents], place);
            network.Add(type == "cpt" ? table.ByRows(weights) : Determine(table, results));
        });
    }
}
