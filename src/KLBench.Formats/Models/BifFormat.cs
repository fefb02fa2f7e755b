using System.Globalization;
using static System.FormattableString;

namespace KLBench.Formats;

/// <summary>The Bayesian Interchange Format. Variables are numbered as they are declared, and rows are kept as written.</summary>
internal sealed class BifFormat(string path)
{
    private readonly BifTokens tokens = new(path);
    private readonly SizeLimits limits = new();
    private readonly OrderedDictionary<string, BifVariable> variables = [];
    private readonly OrderedDictionary<BifVariable, Factor> factors = [];

    public static ModelFormat Format { get; } = new([".bif"], file => new BifFormat(file).Read());

    public ModelFile Read()
    {
        do
        {
            string keyword = tokens.NextWord("network, variable or probability");
            Action readBlock = keyword.ToLowerInvariant() switch
            {
                "network" => ReadNetwork,
                "variable" => ReadVariable,
                "probability" => ReadProbability,
                _ => throw tokens.Place.Error($"expected network, variable or probability, but found '{keyword}'."),
            };
            readBlock();
        }
        while (!tokens.IsAtEnd);

        if (variables.Values.FirstOrDefault(variable => !factors.ContainsKey(variable)) is { } bare)
        {
            throw bare.Place.Error($"variable {bare.Name} has no probability block. Is the file truncated?");
        }

        return new ModelFile(new FactorGraph(variables.Values.Select(variable => variable.States.Count), factors.Values), []);
    }

    private void ReadNetwork()
    {
        tokens.NextWords("the network's name", '{');
        while (!tokens.Accept('}'))
        {
            ReadKeyword("property");
            tokens.SkipProperty();
        }
    }

    private void ReadVariable()
    {
        string name = tokens.NextWord("a variable's name");
        Place place = tokens.Place;
        OrderedDictionary<string, int>? states = null;
        tokens.Expect('{');
        while (!tokens.Accept('}'))
        {
            if (ReadKeyword("type", "property") == "property")
            {
                tokens.SkipProperty();
                continue;
            }

            states = ReadStates(name);
        }

        var variable =
            new BifVariable(name, variables.Count, states ?? throw place.Error($"variable {name} has no type."), place);
        limits.AddVariable(states.Count, place);
        if (!variables.TryAdd(name, variable))
        {
            throw place.Error($"variable {name} is declared twice.");
        }
    }

    private OrderedDictionary<string, int> ReadStates(string variable)
    {
        ReadKeyword("discrete");
        tokens.Expect('[');
        string promised = tokens.NextWord("the number of states");
        tokens.Expect(']');
        tokens.Expect('{');
        var states = new OrderedDictionary<string, int>();
        foreach (string state in tokens.NextWords("a state's name", '}'))
        {
            if (!states.TryAdd(state, states.Count))
            {
                throw tokens.Place.Error($"variable {variable} lists the state '{state}' twice.");
            }
        }

        tokens.Accept(';');
        return int.TryParse(promised, CultureInfo.InvariantCulture, out int count) && count == states.Count && count > 0
            ? states
            : throw tokens.Place.Error(
                Invariant($"variable {variable} says it has {promised} states, and lists {states.Count}."));
    }

    private void ReadProbability()
    {
        tokens.Expect('(');
        BifVariable[] family = [.. tokens.NextWords("a variable's name", ')').Select(FindVariable)];
        Place place = tokens.Place;
        if (family.Length is 0 or > SizeLimits.VariablesPerFactor)
        {
            throw place.Error(Invariant($"a probability block needs 1 to {SizeLimits.VariablesPerFactor} variables."));
        }

        if (family.CountBy(variable => variable.Name).FirstOrDefault(count => count.Value > 1).Key is { } repeated)
        {
            throw place.Error($"variable {repeated} is repeated in a factor's scope.");
        }

        var table = new BifTable(family[0], family[1..], tokens);
        tokens.Expect('{');
        while (!tokens.Accept('}'))
        {
            Action readEntry = (tokens.Accept('(') ? "row" : ReadKeyword("table", "default", "property")) switch
            {
                "row" => table.ReadRow,
                "table" => table.ReadAll,
                "default" => table.ReadDefault,
                _ => tokens.SkipProperty,
            };
            readEntry();
        }

        if (!factors.TryAdd(family[0], table.ToFactor(limits, place)))
        {
            throw place.Error($"variable {family[0].Name} has two probability blocks.");
        }
    }

    private BifVariable FindVariable(string name) =>
        variables.GetValueOrDefault(name) ?? throw tokens.Place.Error($"variable {name} has not been declared.");

    private string ReadKeyword(params string[] allowed)
    {
        string expected = string.Join(" or ", allowed);
        string word = tokens.NextWord(expected);
        return Array.Find(allowed, keyword => keyword.Equals(word, StringComparison.OrdinalIgnoreCase))
            ?? throw tokens.Place.Error($"expected {expected}, but found '{word}'.");
    }
}

/// <summary>A declared variable, with the number of each of its named states.</summary>
internal sealed record BifVariable(string Name, int Index, OrderedDictionary<string, int> States, Place Place);
