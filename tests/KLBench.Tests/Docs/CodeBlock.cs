using System.Globalization;
using System.Text.RegularExpressions;

namespace KLBench.Tests;

/// <summary>A fenced block of the manual, with the comment above it. docs/testing.md says what the comments mean.</summary>
/// <param name="Place">The page and the line, for messages.</param>
/// <param name="Mark">The text of the HTML comment, or empty.</param>
/// <param name="Language">The word after the opening fence.</param>
/// <param name="Text">The lines between the fences.</param>
internal sealed record CodeBlock(string Place, string Mark, string Language, string Text)
{
    private static readonly Regex Fenced = new(
        @"(^ *<!--(?<mark>((?!-->).)*)-->\s*\n)?^(?<indent> *)```(?<language>\w*)[^\n]*\n(?<text>.*?)^ *```",
        RegexOptions.Multiline | RegexOptions.Singleline);

    public bool IsShell => Language is "sh" or "bash" or "shell" or "console";

    public bool IsLeftOut => Regex.IsMatch(Mark, @"^not run: \S");

    public bool NeedsCheckout => Mark is "in the checkout" or "output in the checkout";

    public bool IsOutput => Mark is "output" or "output in the checkout";

    /// <summary>The file that the reader is told to save it as, or null.</summary>
    public string FileName => Mark.StartsWith("file: ", StringComparison.Ordinal) ? Mark["file: ".Length..] : null;

    public static CodeBlock[] Parse(string page, string markdown) =>
    [
        .. Fenced.Matches(markdown).Select(match => new CodeBlock(
            $"{page}:{markdown.AsSpan(0, match.Groups["text"].Index).Count('\n')}",
            match.Groups["mark"].Value.Trim(),
            match.Groups["language"].Value,
            Regex.Replace(match.Groups["text"].Value, $"^{match.Groups["indent"].Value}", "", RegexOptions.Multiline))),
    ];

    /// <summary>The commands to run, each with the exit code that it should give.</summary>
    public IEnumerable<(string Line, int ExitCode)> Commands()
    {
        if (!IsShell || IsLeftOut || FileName is not null)
        {
            return [];
        }

        var lines = Text.Replace("\\\n", "", StringComparison.Ordinal).Split('\n').Select(line => line.Trim());
        if (Language == "console")
        {
            lines = lines.Where(line => line.StartsWith("$ ", StringComparison.Ordinal)).Select(line => line[2..]);
        }

        return lines.Where(line => line.Length > 0 && line[0] != '#').Select(line => (line, ExitCodeOf(line)));
    }

    private static int ExitCodeOf(string line) => Regex.Match(line, @"#.*\bexits with (\d+)") is { Success: true } match
        ? int.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture)
        : 0;
}
