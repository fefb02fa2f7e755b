namespace KLBench.Formats;

/// <summary>XMLBIF. A table goes row by row in version 0.3. In the earlier one of JavaBayes, its child changes slowest.</summary>
internal sealed class XmlBifFormat(XmlSource xml)
{
    private readonly Network network = new();

    // Tables may come before the variables that they name.
    private readonly List<Action> tables = [];

    public static ModelFormat Format { get; } = new(
        [".xml", ".xmlbif", ".bifxml"],
        opening => Opening.HasElement(opening, "BIF"),
        file => XmlSource.Read(file, "BIF", source => new XmlBifFormat(source).Read()));

    private ModelFile Read()
    {
        bool isCurrent = xml.Attribute("version") is { } version && string.CompareOrdinal(version, "0.3") >= 0;
        int count = 0;
        foreach (string _ in xml.Children().Where(element => element == "network"))
        {
            ReadNetwork(++count == 1 ? isCurrent : throw xml.Place.Error("this is a second network. A file may hold only one."));
        }

        tables.ForEach(add => add());
        return count == 1 ? network.Build("DEFINITION") : throw xml.Place.Error("this file has no NETWORK.");
    }

    private void ReadNetwork(bool isCurrent)
    {
        foreach (string element in xml.Children())
        {
            if (element == "variable")
            {
                ReadVariable();
            }
            else if (element is "definition" or "probability")
            {
                ReadTable(goesByRows: isCurrent || element == "definition");
            }
        }
    }

    private void ReadVariable()
    {
        Place place = xml.Place;
        List<string> types = [xml.Attribute("type") ?? "nature"];
        ILookup<string, (string Text, Place Place)> parts = xml.Children().ToLookup(name => name, _ => (xml.Text(), xml.Place));
        string name = parts["name"].FirstOrDefault().Text ?? throw place.Error("this VARIABLE has no NAME.");
        types.AddRange(parts["type"].Select(part => part.Text));
        if (types.Find(type => !Opening.Is(type, "nature", "chance", "discrete")) is { } unsupported)
        {
            throw Network.Unsupported(name, unsupported, place);
        }

        Node node = network.Add(name, parts["outcome"].Concat(parts["value"]).Select(part => part.Text), place);
        foreach ((string property, Place at) in parts["property"])
        {
            network.ReadProperty(node, property, at);
        }
    }

    private void ReadTable(bool goesByRows)
    {
        Place place = xml.Place;
        string? child = null;
        List<string> parents = [];
        WeightList? weights = null;
        foreach (string element in xml.Children())
        {
            switch (element)
            {
                case "for" when child is null:
                    child = xml.Text();
                    break;
                case "given":
                    parents.Add(xml.Text());
                    break;
                case "table" when weights is null:
                    weights = xml.Weights();
                    break;
                case "for" or "table" or "entry" or "default":
                    throw xml.Place.Error($"this {element.ToUpperInvariant()} is not supported. Give one FOR and one TABLE.");
            }
        }

        tables.Add(() =>
        {
            Conditional table = network.Begin([child ?? throw place.Error("this table has no FOR."), .. parents], place);
            weights ??= new WeightList(place);
            network.Add(goesByRows ? table.ByRows(weights) : table.ByStates(weights));
        });
    }
}
