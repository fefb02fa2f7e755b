using System.Globalization;

namespace KLBench.Formats;

/// <summary>A model in a UAI (.uai), libDAI (.fg) or BIF (.bif) file, which may be gzipped (.gz).</summary>
public sealed class ModelFile
{
    internal ModelFile(FactorGraph graph, IEnumerable<string> warnings)
    {
        Graph = graph;
        Warnings = [.. warnings];
    }

    /// <summary>The model, with its evidence.</summary>
    public FactorGraph Graph { get; }

    /// <summary>What was odd about the file, but did not stop it being read.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>Whether the file's own labels differ from the variables' numbers.</summary>
    internal bool HasLabelGaps { get; init; }

    /// <summary>Reads a model, in the format that its name ends with.</summary>
    /// <param name="path">The model.</param>
    /// <param name="evidencePath">A UAI evidence file to apply, if any.</param>
    /// <exception cref="InputException">A file is wrong; the message gives the file, the line and the cause.</exception>
    public static ModelFile Read(string path, string? evidencePath = null)
    {
        ModelFormat format = ModelFormats.Find(path) ?? throw new InputException(
            $"{path}: a model file's name must end in {ModelFormats.ReadableEndings}, with or without .gz.");
        ModelFile model = format.Read(path);
        if (evidencePath is null)
        {
            return model;
        }

        FactorGraph observed = model.Graph.WithEvidence(EvidenceFile.Read(evidencePath, model.Graph.Sizes));
        string[] caution = model.HasLabelGaps && observed.Evidence.Count > 0
            ? [$"{evidencePath}: the model's labels have gaps. Evidence counts variables from 0, by ascending label."]
            : [];
        return new ModelFile(observed, [.. model.Warnings, .. caution]);
    }

    /// <summary>
    /// Writes a model as .uai or .fg, with Z unchanged: evidence becomes factors, and a weight beyond the range of a
    /// double is split over repeated factors.
    /// </summary>
    /// <exception cref="InputException">The name has another ending, or the format cannot hold the model.</exception>
    public static void Write(string path, FactorGraph graph)
    {
        if (ModelFormats.Find(path)?.Write is not { } write)
        {
            throw new InputException($"{path}: the name must end in {ModelFormats.WritableEndings}, with or without .gz.");
        }

        OutputFile.Prepare(path);
        OutputFile.WriteText(path, text => write(text, graph.Sizes, PlainFactors.Of(graph)));
    }

    /// <summary>A small model as UAI text.</summary>
    internal static string ToText(FactorGraph graph)
    {
        using var text = new StringWriter(CultureInfo.InvariantCulture) { NewLine = "\n" };
        UaiFormat.Write(text, graph.Sizes, PlainFactors.Of(graph));
        return text.ToString().Replace("\n\n", "\n", StringComparison.Ordinal).TrimEnd();
    }

    internal static bool IsModelName(string path) => ModelFormats.Find(path) is not null;

    /// <summary>The file beside X.uai.gz with an ending such as .evid: X.uai.gz.evid, X.uai.evid or X.evid.</summary>
    internal static string? FindBeside(string path, string ending)
    {
        string plain = ModelFormats.WithoutGzip(path);
        string[] names = [path + ending, plain + ending, Path.ChangeExtension(plain, ending)];
        return names.Concat(names.Select(name => name + ".gz")).FirstOrDefault(File.Exists);
    }
}
