using System.Text;
using System.Text.RegularExpressions;

namespace KLBench.Reports;

/// <summary>Writes a tabular for <c>\input</c>. It needs the booktabs package alone, and is plain ASCII.</summary>
internal static partial class Latex
{
    private const string Greek = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ";

    private static readonly string[] GreekNames =
        ("alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma "
        + "tau upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega").Split(' ');

    private static readonly (char Command, string Accented, string Bare)[] Accents =
    [
        ('"', "äëïöüÄËÏÖÜ", "aeiouAEIOU"),
        ('\'', "áéíóúýćńśźÁÉÍÓÚ", "aeiouycnszAEIOU"),
        ('`', "àèìòùÀÈÌÒÙ", "aeiouAEIOU"),
        ('^', "âêîôûÂÊÎÔÛ", "aeiouAEIOU"),
        ('~', "ãñõÃÑÕ", "anoANO"),
        ('c', "çÇ", "cC"),
        ('v', "čěřšžČŠŽ", "cerszCSZ"),
        ('r', "åÅ", "aA"),
    ];

    public static string Escape(string text) => string.Concat(text.ReplaceLineEndings(" ").EnumerateRunes().Select(Escape))
        .Replace("--", "-{}-{}", StringComparison.Ordinal);

    public static void Write(TextWriter text, Table table)
    {
        void WriteRow(IEnumerable<string> cells) => text.WriteLine($@"{string.Join(" & ", cells)} \\");

        foreach (string line in table.Notes.Prepend(table.Caption))
        {
            text.WriteLine($"% {Escape(line)}");
        }

        text.WriteLine($@"\begin{{tabular}}{{{string.Concat(table.Columns.Select(column => column.IsMeasure ? 'r' : 'l'))}}}");
        text.WriteLine(@"\toprule");
        WriteRow(table.Columns.Select(Header));
        text.WriteLine(@"\midrule");
        foreach (Cell[] row in table.Rows)
        {
            WriteRow(row.Zip(table.Columns, (cell, column) => column.IsMeasure ? Figure(cell) : Escape(cell.Text)));
        }

        text.WriteLine(@"\bottomrule");
        text.WriteLine(@"\end{tabular}");
    }

    /// <summary>A unit goes on a second line, as an interval does, to keep the table narrow.</summary>
    private static string Header(Column column) => column.IsMeasure && column.Header.Split(" (") is [string name, string unit]
        ? Stack(Escape(name), Escape($"({unit}"))
        : Escape(column.Header);

    private static string Figure(Cell cell)
    {
        string value = cell.IsBest ? $@"\textbf{{\boldmath {Numbers(cell.Text)}}}" : Numbers(cell.Text);
        return cell.Detail.Length == 0 ? value : Stack(value, $@"\scriptsize {Numbers(cell.Detail)}");
    }

    private static string Stack(string top, string bottom) =>
        $@"\begin{{tabular}}[t]{{@{{}}r@{{}}}}{top}\\{{{bottom}}}\end{{tabular}}";

    private static string Numbers(string text) => string.Concat(Number().Split(text).Select((part, index) =>
        index % 2 == 0 ? Escape(part)
        : part.Split('e') is [string mantissa, string exponent] ? $@"${mantissa}{{\times}}10^{{{exponent}}}$"
        : $"${part}$"));

    private static string Escape(Rune rune)
    {
        char letter = rune.IsBmp ? (char)rune.Value : '\0';
        return letter switch
        {
            '#' or '$' or '%' or '&' or '_' or '{' or '}' => $@"\{letter}",
            '\\' => @"\textbackslash{}",
            '~' => @"\textasciitilde{}",
            '^' => @"\textasciicircum{}",
            '<' => @"\textless{}",
            '>' => @"\textgreater{}",
            '|' => @"\textbar{}",
            '"' => @"\texttt{\char34}",

            // These would start an optional argument after a line break, or join their neighbours in a ligature.
            '[' or ']' or '*' => $"{{{letter}}}",
            '`' or '\'' => $"{letter}{{}}",
            >= ' ' and <= '~' => letter.ToString(),
            '\t' => " ",
            '–' => @"\textendash{}",
            '†' => @"$^\dagger$",
            'ß' => @"\ss{}",
            'ø' => @"\o{}",
            _ when Greek.IndexOf(letter, StringComparison.Ordinal) is >= 0 and int index => $@"$\{GreekNames[index]}$",
            _ => Accent(letter) ?? FormattableString.Invariant($@"\texttt{{U+{rune.Value:X4}}}"),
        };
    }

    private static string? Accent(char letter) => Accents
        .Where(accent => accent.Accented.Contains(letter, StringComparison.Ordinal))
        .Select(accent => $@"\{accent.Command}{{{accent.Bare[accent.Accented.IndexOf(letter, StringComparison.Ordinal)]}}}")
        .FirstOrDefault();

    [GeneratedRegex(@"(-?\d+(?:\.\d+)?(?:e-?\d+)?)")]
    private static partial Regex Number();
}
