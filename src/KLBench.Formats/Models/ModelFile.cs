using System.Globalization;
using static System.FormattableString;

namespace KLBench.Formats;

/// <summary>
/// A model in a file of UAI (.uai, .LG), libDAI (.fg), BIF (.bif), XMLBIF (.xml), Hugin (.net) or GeNIe (.xdsl), which may
/// be gzipped (.gz).
/// </summary>
public sealed class ModelFile
{
    internal ModelFile(FactorGraph graph, IEnumerable<string> warnings)
    {
        Graph = graph;
        Warnings = [.. warnings];
    }

    /// <summary>The model, with its evidence and any names.</summary>
    public FactorGraph Graph { get; }

    /// <summary>What was odd about the file, but did not stop it being read.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>Whether the file's own labels differ from the variables' numbers.</summary>
    internal bool HasLabelGaps { get; init; }

    /// <summary>Observations that were saved in the model's own file. They are not yet part of <see cref="Graph"/>.</summary>
    internal IReadOnlyList<(int Variable, int State)> Saved { get; init; } = [];

    /// <summary>Reads a model, in the format that its content shows, or else that its name ends with.</summary>
    /// <param name="path">The model.</param>
    /// <param name="evidencePath">Evidence, by number or by name. It takes the place of any that is saved in the model.</param>
    /// <exception cref="InputException">A file is wrong; the message gives the file, the line and the cause.</exception>
    public static ModelFile Read(string path, string? evidencePath = null) =>
        new EvidenceChoice(evidencePath, UsesSaved: true, []).ApplyTo(ReadAlone(path), path);

    /// <summary>
    /// Writes a model as .uai or .fg, with Z unchanged: evidence becomes factors, and a weight beyond the range of a
    /// double is split over repeated factors.
    /// </summary>
    /// <exception cref="InputException">The name has another ending, or the format cannot hold the model.</exception>
    public static void Write(string path, FactorGraph graph)
    {
        double entries = graph.Factors.Sum(factor => (double)factor.Table.LogWeights.Length);
        double denseEntries = graph.Factors.Sum(factor => SizeLimits.CountStates(factor.Table.Sizes));
        ModelFormat format = CheckWritable(path, entries, denseEntries);
        OutputFile.Prepare(path);
        OutputFile.WriteText(path, text => format.Write?.Invoke(text, graph.Sizes, PlainFactors.Of(graph)));
    }

    /// <summary>The format in which a model of some size is to be written.</summary>
    /// <exception cref="InputException">There is none, or the file would pass the limit.</exception>
    internal static ModelFormat CheckWritable(string path, double entries, double denseEntries)
    {
        if (ModelFormats.Find(path) is not { Write: not null } format)
        {
            throw new InputException($"{path}: the name must end in {ModelFormats.WritableEndings}, with or without .gz.");
        }

        string limit = Invariant($"The limit is {SizeLimits.WrittenEntries:N0}.");
        if (entries > SizeLimits.WrittenEntries)
        {
            throw new InputException(Invariant($"{path}: the file would have {entries:0.#e0} entries. {limit}"));
        }

        return format != UaiFormat.Format || denseEntries <= SizeLimits.WrittenEntries
            ? format
            : throw new InputException(Invariant(
                $"{path}: UAI lists every zero, which here makes {denseEntries:0.#e0} entries. {limit} Write a .fg file."));
    }

    /// <summary>A small model as UAI text.</summary>
    internal static string ToText(FactorGraph graph)
    {
        using var text = new StringWriter(CultureInfo.InvariantCulture) { NewLine = "\n" };
        UaiFormat.Write(text, graph.Sizes, PlainFactors.Of(graph));
        return text.ToString().Replace("\n\n", "\n", StringComparison.Ordinal).TrimEnd();
    }

    /// <summary>Reads a model, with no evidence.</summary>
    internal static ModelFile ReadAlone(string path)
    {
        if (!IsModelName(path) && !ModelFormats.HoldsModel(path))
        {
            throw new InputException(
                $"{path}: a model file's name must end in {ModelFormats.ReadableEndings}, with or without .gz.");
        }

        return Parse(TextFile.Read(path, checkHeader: RefuseHugeSizes));
    }

    internal static bool IsModelName(string path) => ModelFormats.Find(path) is not null;

    /// <summary>The file beside X.uai.gz with an ending such as .evid: X.uai.gz.evid, X.uai.evid or X.evid.</summary>
    internal static string? FindBeside(string path, string ending)
    {
        string plain = ModelFormats.WithoutGzip(path);
        string[] names = [path + ending, plain + ending, Path.ChangeExtension(plain, ending)];
        return names.Concat(names.Select(name => name + ".gz")).FirstOrDefault(File.Exists);
    }

    private static ModelFile Parse(TextFile file) =>
        (ModelFormats.Recognise(file) ?? ModelFormats.Find(file.Path) ?? UaiFormat.Format).Read(file);

    /// <summary>Sizes are declared first, so a large file need not be held to find that they pass a limit.</summary>
    private static void RefuseHugeSizes(TextFile header)
    {
        try
        {
            Parse(header);
        }
        catch (InputException error) when (!SizeLimits.IsPassed(error))
        {
            // The header is cut off somewhere, so any other fault may be no fault of the file's.
        }
    }
}
