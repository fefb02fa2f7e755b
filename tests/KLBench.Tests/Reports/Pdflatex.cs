using System.Diagnostics;
using System.Globalization;
using System.Text.RegularExpressions;

namespace KLBench.Tests;

/// <summary>One run of pdflatex in a document's own folder, and what its log says.</summary>
internal sealed partial record Pdflatex(int ExitCode, string Log)
{
    /// <summary>Errors, which include missing files, and whatever does not fit or is not drawn.</summary>
    public string[] Faults =>
        [.. Fault().Matches(Log).Select(match => match.Value), .. ExitCode == 0 ? [] : new[] { "It failed." }];

    /// <summary>What <see cref="Measuring"/> printed, in points.</summary>
    public (double Width, double Height)[] Sizes =>
        [.. Size().Matches(Log).Select(match => (Points(match, 1), Points(match, 2)))];

    public static void Need() =>
        Skip.If(Environment.GetEnvironmentVariable("KLBENCH_RENDER") is null, "KLBENCH_RENDER is not set.");

    public static Pdflatex Compile(string path)
    {
        var start = new ProcessStartInfo("pdflatex", ["-interaction=batchmode", "-halt-on-error", Path.GetFileName(path)])
        {
            WorkingDirectory = Path.GetDirectoryName(path),
            RedirectStandardOutput = true,
        };
        using var process = Process.Start(start);
        process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return new Pdflatex(process.ExitCode, File.ReadAllText(Path.ChangeExtension(path, "log")));
    }

    /// <summary>A user's paper, with booktabs alone.</summary>
    public static string Paper(string body) =>
        $"\\documentclass[twocolumn]{{article}}\\usepackage{{booktabs}}\\begin{{document}}\nText.\n{body}\n\\end{{document}}";

    /// <summary>Prints the size of a box with this in it.</summary>
    public static string Measuring(string code) =>
        $"\\setbox0\\hbox{{{code}%\n}}\\typeout{{SIZE \\the\\wd0 \\the\\dimexpr\\ht0+\\dp0}}\n";

    private static double Points(Match match, int group) => double.Parse(match.Groups[group].Value, CultureInfo.InvariantCulture);

    [GeneratedRegex("^(!|Overfull|Missing character|(LaTeX|LaTeX Font|Package \\w+) Warning).*", RegexOptions.Multiline)]
    private static partial Regex Fault();

    [GeneratedRegex(@"^SIZE ([\d.]+)pt([\d.]+)pt", RegexOptions.Multiline)]
    private static partial Regex Size();
}
