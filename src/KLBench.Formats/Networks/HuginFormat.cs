using System.Buffers;
using static System.FormattableString;

namespace KLBench.Formats;

/// <summary>Hugin's NET language. A potential's data go row by row, with the last parent changing fastest.</summary>
internal sealed class HuginFormat(Scanner tokens)
{
    private static readonly Syntax Syntax = new(SearchValues.Create("{}();|=,"u8), [.. "%"u8]);

    private readonly Network network = new();

    public static ModelFormat Format { get; } =
        new([".net"], Begins, file => Network.Decode(file, text => new HuginFormat(new Scanner(text, Syntax)).Read()));

    private static bool Begins(string opening) =>
        Opening.Is(Opening.Lines(opening, word => word.StartsWith('%')).FirstOrDefault()?[0], "net", "class", "node")
            && opening.Contains('{');

    /// <summary>Numbered and interval nodes may leave their states' labels empty.</summary>
    private static IEnumerable<string> NameStates(List<string> labels, List<string> values)
    {
        string Fallback(int state) => (values.Count - labels.Count) switch
        {
            0 => values[state],
            1 => $"{values[state]} - {values[state + 1]}",
            _ => Invariant($"{state}"),
        };
        return labels.Select((label, state) => label.Length > 0 ? label : Fallback(state));
    }

    /// <summary>
    /// Early versions of aGrUM let the first parent change fastest, as their comments on the first two rows show.
    /// </summary>
    private static bool ChangesFirstParentFastest(Node[] parents, List<string> comments)
    {
        Node[] varying = Array.FindAll(parents, parent => parent.States.Count > 1);
        bool Says(int row, Node parent, int state) =>
            comments[row].Split((char[]?)null).Contains($"{parent.Name}={parent.States.Names[state]}");
        return varying is [Node first, .., Node last] && comments.Count > 1
            && Says(0, first, 0) && Says(1, first, 1) && Says(1, last, 0);
    }

    /// <summary>A row's position if the parents are listed in reverse.</summary>
    private static int Reverse(int row, Node[] parents)
    {
        int reversed = 0;
        for (int parent = parents.Length - 1; parent >= 0; parent--)
        {
            (row, int state) = Math.DivRem(row, parents[parent].States.Count);
            reversed = (reversed * parents[parent].States.Count) + state;
        }

        return reversed;
    }

    private ModelFile Read()
    {
        if (tokens.AcceptKeyword("class") is null)
        {
            do
            {
                ReadElement(isInClass: false);
            }
            while (!tokens.IsAtEnd);
        }
        else
        {
            tokens.SkipPast('{');
            while (!tokens.Accept('}'))
            {
                ReadElement(isInClass: true);
            }
        }

        return tokens.IsAtEnd ? network.Build("potential") : throw tokens.Unexpected("the end of the file, after its one class");
    }

    private void ReadElement(bool isInClass)
    {
        const string Elements = "net, node or potential";
        tokens.AcceptKeyword("discrete");
        switch (tokens.AcceptKeyword("net", "node", "potential", "continuous", "decision", "utility", "function", "instance"))
        {
            case "net":
                ReadAttributes(_ => tokens.SkipPast(';'));
                break;
            case "node":
                ReadNode();
                break;
            case "potential":
                ReadPotential();
                break;
            case { } type:
                tokens.AcceptKeyword("node");
                string name = tokens.NextWord("a node's name");
                throw Network.Unsupported(name, type, tokens.Place);
            case null when isInClass:
                tokens.NextWord(Elements);
                tokens.Expect('=');
                tokens.SkipPast(';');
                break;
            default:
                throw tokens.Unexpected(Elements);
        }
    }

    /// <param name="read">Takes an attribute's name in lower case, and reads its value and the semicolon.</param>
    private void ReadAttributes(Action<string> read)
    {
        tokens.Expect('{');
        while (!tokens.Accept('}'))
        {
            string name = tokens.NextWord("an attribute or '}'");
            tokens.Expect('=');
            read(name.ToLowerInvariant());
        }
    }

    private List<string> ReadList()
    {
        var words = new List<string>();
        tokens.Expect('(');
        while (!tokens.Accept(')'))
        {
            words.Add(tokens.NextWord("a state or ')'"));
            tokens.Accept(',');
        }

        tokens.Expect(';');
        return words;
    }

    private void ReadNode()
    {
        string name = tokens.NextTitle();
        Place place = tokens.Place;
        Dictionary<string, List<string>> lists = new() { ["states"] = [], ["state_values"] = [] };
        ReadAttributes(attribute =>
        {
            if (lists.ContainsKey(attribute))
            {
                lists[attribute] = ReadList();
            }
            else
            {
                tokens.SkipPast(';');
            }
        });
        network.Add(name, NameStates(lists["states"], lists["state_values"]), place);
    }

    private void ReadPotential()
    {
        int? children = null;
        tokens.Expect('(');
        List<string> family = tokens.NextNames(_ => network.Names, "a node's name or ')'", afterBar: count => children ??= count);
        Conditional table = network.Begin(family, tokens.Place);
        if ((children ?? family.Count) > 1)
        {
            throw table.Place.Error("this potential has several nodes before its '|', which is not supported.");
        }

        Conditional? filled = null;
        bool hasExpression = false;
        ReadAttributes(attribute =>
        {
            hasExpression |= attribute == "model_data";
            if (attribute == "data")
            {
                filled = ReadData(table);
            }
            else
            {
                tokens.SkipPast(';');
            }
        });
        network.Add(filled ?? (hasExpression ? throw Network.Unsupported(family[0], "expression", table.Place) : Uniform(table)));
    }

    private Conditional Uniform(Conditional table)
    {
        network.Warnings.Add($"{table.Place}: the potential of {table.Child.Name} has no data, so it is taken to be uniform.");
        return table with { Weights = WeightList.Of(table.Place, -Math.Log(table.RowLength)) };
    }

    private Conditional ReadData(Conditional table)
    {
        var weights = new WeightList(table.Place);
        var comments = new List<string>();
        tokens.Comments = comments.Add;
        while (!tokens.Accept(';'))
        {
            tokens.Comments = comments.Count < 2 ? tokens.Comments : null;
            if (!tokens.Accept('(') && !tokens.Accept(')') && !tokens.Accept(','))
            {
                ReadOnlySpan<byte> token = tokens.NextBytes("a probability or ';'");
                weights.Add(token, tokens.Place);
            }
        }

        tokens.Comments = null;
        Conditional filled = table.ByRows(weights);
        if (!ChangesFirstParentFastest(table.Parents, comments))
        {
            return filled;
        }

        network.Warnings.Add($"{table.Place}: the rows of {table.Child.Name} are read in the order that their comments give, "
            + "with the first parent changing fastest. Hugin would read them otherwise.");
        return filled with { EntryOf = (row, state) => filled.EntryOf(Reverse(row, table.Parents), state) };
    }
}
