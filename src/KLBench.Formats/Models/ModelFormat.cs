namespace KLBench.Formats;

/// <summary>A format of model files. Each has a file of its own, and an entry in <see cref="ModelFormats"/>.</summary>
/// <param name="Endings">The endings of its files' names, with the dot, as messages show them. They match in any case.</param>
/// <param name="Begins">Whether a file's beginning looks like this format.</param>
/// <param name="Read">Reads a file.</param>
internal sealed record ModelFormat(IReadOnlyList<string> Endings, Func<string, bool> Begins, Func<TextFile, ModelFile> Read)
{
    /// <summary>Writes the variables' sizes and the factors. Null if the format is only read.</summary>
    public Action<TextWriter, IReadOnlyList<int>, IReadOnlyList<Factor>>? Write { get; init; }
}
