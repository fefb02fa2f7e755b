using System.Buffers;

namespace KLBench.Formats;

/// <summary>The Bayesian Interchange Format, as bnlearn, pgmpy, aGrUM and JavaBayes write it.</summary>
internal sealed class BifFormat(Scanner tokens)
{
    private static readonly Syntax Syntax = new(SearchValues.Create("{}()[],;|"u8), [.. "//"u8]);

    private readonly Network network = new();
    private Place? firstIgnored;

    public static ModelFormat Format { get; } = new([".bif"], Begins, file => Network.Decode(file, Read));

    private static bool Begins(string opening) =>
        Opening.Lines(opening, word => word is ['/', '/', ..] or ['%' or '#', ..])
            .Any(words => Opening.Is(words[0], "network", "variable"))
        && opening.Contains('{')
        && !opening.AsSpan().TrimStart().StartsWith('<');

    /// <summary>A name may hold what looks like a comment, as in http://a, so the strict reading gets a turn too.</summary>
    private static ModelFile Read(TextFile file)
    {
        try
        {
            return new BifFormat(new Scanner(file, Syntax)).Read();
        }
        catch (InputException lenient) when (!SizeLimits.IsPassed(lenient))
        {
            try
            {
                return new BifFormat(new Scanner(file, Syntax with { IsLenient = false })).Read();
            }
            catch (InputException)
            {
                throw lenient;
            }
        }
    }

    private ModelFile Read()
    {
        const string Blocks = "network, variable or probability";
        bool hasBlock = false;
        while (!tokens.IsAtEnd)
        {
            if (ReadBlock())
            {
                hasBlock = true;
            }
            else if (tokens.Sees('{') || tokens.Sees('}'))
            {
                throw tokens.Unexpected($"a block that starts with {Blocks}");
            }
            else if (!tokens.Accept(';'))
            {
                tokens.SkipToken();
                firstIgnored ??= tokens.Place;
            }
        }

        network.Warnings.AddRange(firstIgnored is null ? [] : [$"{firstIgnored}: text outside the blocks is ignored."]);
        return hasBlock && (firstIgnored is null || network.Names.Count > 0)
            ? network.Build("probability block")
            : throw (firstIgnored ?? tokens.Place).Error($"expected {Blocks}. This file has no variables.");
    }

    /// <summary>False if none comes next. A keyword with no bracket after it is only a word in some sentence.</summary>
    private bool ReadBlock()
    {
        (int, int) start = tokens.Here;
        string? keyword = tokens.AcceptKeyword("network", "variable", "probability");
        if (keyword == "probability" && tokens.Accept('('))
        {
            List<string> family = tokens.NextNames(_ => network.Names, "a variable's name or ')'");
            network.Add(new BifTable(network.Begin(family, tokens.Place), tokens).Read());
            return true;
        }

        string? name = keyword is "network" or "variable" ? tokens.NextTitle() : null;
        Place place = tokens.Place;
        if (name is not null && tokens.Accept('{'))
        {
            Action read = keyword == "network" ? SkipProperties : () => ReadVariable(name, place);
            read();
            return true;
        }

        // What is cut off in the first line of a block must not pass for a remark.
        if (keyword is not null && tokens.IsAtEnd && firstIgnored is null)
        {
            throw tokens.Unexpected($"the rest of the {keyword} block");
        }

        tokens.Here = start;
        return false;
    }

    private void SkipProperties()
    {
        while (!tokens.Accept('}'))
        {
            tokens.ExpectKeyword("property");
            tokens.NextFreeText();
        }
    }

    private void ReadVariable(string name, Place place)
    {
        List<string>? states = null;
        List<(string Text, Place Place)> properties = [];
        while (!tokens.Accept('}'))
        {
            if (tokens.ExpectKeyword("type", "property") == "property")
            {
                properties.Add((tokens.NextFreeText(), tokens.Place));
            }
            else
            {
                states = ReadStates(name);
            }
        }

        Node node = network.Add(name, states ?? throw place.Error($"variable {name} has no type."), place);
        properties.ForEach(property => network.ReadProperty(node, property.Text, property.Place));
    }

    private List<string> ReadStates(string variable)
    {
        if (tokens.AcceptKeyword("discrete") is null)
        {
            string type = tokens.NextWord("discrete");
            throw Network.Unsupported(variable, type, tokens.Place);
        }

        tokens.Expect('[');
        string promised = tokens.NextWord("the number of states");
        tokens.Expect(']');
        tokens.Expect('{');
        string list = tokens.NextBraced();
        tokens.Accept(';');
        return BifStates.Split(list, promised, variable, tokens.Place);
    }
}
