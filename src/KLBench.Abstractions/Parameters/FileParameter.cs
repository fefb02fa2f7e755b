namespace KLBench;

/// <summary>The path of a problem's file. In an experiment it is relative to the experiment file.</summary>
public sealed class FileParameter(string name, string help) : Parameter<string>(name, help, "")
{
    /// <summary>An ending such as <c>.toml</c>. A file that has it can be named in place of the problem.</summary>
    public string? Ending { get; init; }

    /// <inheritdoc/>
    public override string TypeName => "file";

    /// <inheritdoc/>
    public override string Range => Ending is null ? "a path" : $"the path of a {Ending} file";

    internal override object Parse(string text) => text.Length > 0 ? text : throw Refuse(text, Range);
}
