namespace KLBench.Tests;

/// <summary>The pages that people write, as opposed to the reports that the tool writes.</summary>
internal static class Manual
{
    /// <summary>Paths from the root. The README is first, since it installs the tool.</summary>
    public static string[] Pages { get; } =
    [
        "README.md",
        "CHANGELOG.md",
        "results/README.md",
        .. Directory.GetFiles(Path.Combine(Lab.Checkout, "docs"), "*.md")
            .Select(path => $"docs/{Path.GetFileName(path)}")
            .Order(StringComparer.Ordinal),
    ];

    public static string Read(string page) => File.ReadAllText(Path.Combine(Lab.Checkout, page));

    public static CodeBlock[] BlocksOf(string page) => CodeBlock.Parse(page, Read(page));

    /// <summary>What a page tells its reader to save under a name.</summary>
    public static string FileOf(string page, string name) => BlocksOf(page).Single(block => block.FileName == name).Text;
}
