using System.Runtime.InteropServices;
using System.Text;
using System.Text.RegularExpressions;
using System.Xml;

namespace KLBench.Formats;

/// <summary>
/// Walks an XML file once, from top to bottom. It ignores any DTD, so it fetches nothing and expands no entities.
/// </summary>
internal sealed partial class XmlSource
{
    private const int DeclarationBytes = 1024;

    private readonly XmlReader reader;
    private readonly string path;
    private readonly int linesSkipped;

    private XmlSource(XmlReader reader, string path, int linesSkipped)
    {
        this.reader = reader;
        this.path = path;
        this.linesSkipped = linesSkipped;
    }

    /// <summary>The place of the present element.</summary>
    public Place Place => new(path, linesSkipped + Math.Max(1, ((IXmlLineInfo)reader).LineNumber));

    /// <summary>Reads a file whose outermost element has some name.</summary>
    public static ModelFile Read(TextFile file, string root, Func<XmlSource, ModelFile> read)
    {
        // A declaration often outlives a change of encoding, so valid UTF-8 is taken as that.
        Match declaration = FindDeclaration(file);
        Encoding? declared = file.FindStrayByte() is null ? null : TextFile.FindEncoding(declaration.Groups[1].Value);
        return Network.Decode(declared is null ? file : file.Recode(declared), text => Walk(text, root, read));
    }

    /// <summary>An attribute of the present element, in any case.</summary>
    public string? Attribute(string name)
    {
        string? value = null;
        while (value is null && reader.MoveToNextAttribute())
        {
            value = Opening.Is(reader.LocalName, name) ? reader.Value : null;
        }

        reader.MoveToElement();
        return value;
    }

    /// <summary>Moves to each element inside the present one, and gives its name in lower case.</summary>
    public IEnumerable<string> Children()
    {
        int depth = reader.Depth;
        for (bool isOpen = !reader.IsEmptyElement; isOpen && reader.Read() && reader.Depth > depth;)
        {
            if (reader.NodeType == XmlNodeType.Element && reader.Depth == depth + 1)
            {
                yield return reader.LocalName.ToLowerInvariant();
            }
        }
    }

    public string Text() => string.Concat(Pieces().Select(piece => piece.Text)).Trim();

    public string[] Words() => Text().Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);

    public WeightList Weights()
    {
        var weights = new WeightList(Place);
        foreach ((string text, Place place) in Pieces())
        {
            for (var tokens = new Tokens(new TextFile(path, Encoding.UTF8.GetBytes(text)), place.Line); !tokens.IsAtEnd;)
            {
                ReadOnlySpan<byte> token = tokens.Next("a probability");
                weights.Add(token.TrimEnd((byte)','), tokens.Place);
            }
        }

        return weights;
    }

    private static Match FindDeclaration(TextFile file) =>
        Declaration().Match(Encoding.Latin1.GetString(file.Bytes.Span[..Math.Min(file.Bytes.Length, DeclarationBytes)]));

    /// <summary>The declaration is passed over, since JavaBayes writes one in capitals, which XML forbids.</summary>
    private static ModelFile Walk(TextFile file, string root, Func<XmlSource, ModelFile> read)
    {
        string declaration = FindDeclaration(file).Value;
        int linesSkipped = declaration.Count('\n');
        MemoryMarshal.TryGetArray(file.Bytes[declaration.Length..], out ArraySegment<byte> body);
        using var text = new StreamReader(new MemoryStream(body.Array ?? [], body.Offset, body.Count));
        var settings = new XmlReaderSettings { DtdProcessing = DtdProcessing.Ignore, XmlResolver = null };
        try
        {
            using var reader = XmlReader.Create(text, settings);
            var source = new XmlSource(reader, file.Path, linesSkipped);
            reader.MoveToContent();
            return Opening.Is(reader.LocalName, root)
                ? read(source)
                : throw source.Place.Error($"this XML starts with <{reader.LocalName}>. A model starts with <BIF> or <smile>.");
        }
        catch (XmlException error)
        {
            string cause = Position().Replace(error.Message, "");
            string note = cause.Contains("entity", StringComparison.Ordinal) ? " Entities are never expanded." : "";
            throw new Place(file.Path, linesSkipped + Math.Max(1, error.LineNumber)).Error($"this XML is faulty. {cause}{note}");
        }
    }

    [GeneratedRegex("""^\s*<\?xml(?:[^>]*?encoding\s*=\s*["']([\w.:-]+))?[^>]*>""", RegexOptions.IgnoreCase)]
    private static partial Regex Declaration();

    [GeneratedRegex(@" Line \d+, position \d+\.$")]
    private static partial Regex Position();

    /// <summary>The runs of text inside the present element, which comments may divide.</summary>
    private IEnumerable<(string Text, Place Place)> Pieces()
    {
        int depth = reader.Depth;
        for (bool isOpen = !reader.IsEmptyElement; isOpen && reader.Read() && reader.Depth > depth;)
        {
            if (reader.NodeType is XmlNodeType.Text or XmlNodeType.CDATA)
            {
                Place place = Place;
                yield return (reader.Value, place);
            }
        }
    }
}
