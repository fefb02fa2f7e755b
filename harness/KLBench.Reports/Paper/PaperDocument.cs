namespace KLBench.Reports;

/// <summary>Writes report.tex: all of a report in two columns, for one run of pdflatex in the report's folder.</summary>
internal sealed class PaperDocument(TextWriter text)
{
    private const string Preamble = """
        % Compile in this folder with: pdflatex report.tex
        \documentclass[twocolumn]{article}
        \usepackage{booktabs}
        \usepackage{graphicx}

        % Nearly all of this document is floats, so they may fill its pages, from the top.
        \setcounter{topnumber}{20}
        \setcounter{dbltopnumber}{20}
        \setcounter{totalnumber}{20}
        \renewcommand{\topfraction}{1}
        \renewcommand{\dbltopfraction}{1}
        \renewcommand{\textfraction}{0}
        \renewcommand{\floatpagefraction}{0.1}
        \renewcommand{\dblfloatpagefraction}{0.1}
        \makeatletter
        \setlength{\@fptop}{0pt}
        \setlength{\@dblfptop}{0pt}
        \setlength{\@fpsep}{18pt}
        \setlength{\@dblfpsep}{18pt}
        \newcommand{\unfloated}[1]{\def\@captype{#1}}
        \makeatother
        \newcommand{\notes}[2]{\par\smallskip\parbox{#1}{\footnotesize\raggedright#2}\par}
        \AtBeginDocument{\raggedbottom\frenchspacing}

        \begin{document}
        """;

    // LaTeX holds 52 floats that wait for a place.
    private const int MostWaiting = 40;

    // The opening spans both columns if it leaves them a few lines.
    private const double HighestOpening = FloatText.PageHeight - 50;

    private const double ParagraphSkip = 6;

    private static readonly TexFont TitleFont = new(@"\LARGE", 1.728, 0, 22);
    private static readonly TexFont BoldFont = TexFont.Normal with { Scale = 1.2 };

    private readonly Floats floats = new();

    public static void Write(TextWriter text, Publication publication, PaperTable[] tables) =>
        new PaperDocument(text).Write(publication, tables);

    private static string Shorten(string title) => LineBreaker.Shorten(title, TitleFont, 4 * FigureSize.Page);

    private static string Paragraph(string code) => $@"\noindent {code}\par\medskip";

    private static double HeightOf(string[] paragraphs, TexFont font) =>
        paragraphs.Sum(paragraph => ParagraphSkip + FloatText.HeightOf(paragraph, font, FigureSize.Page));

    private static double HeightOf(PaperTable? summary) =>
        summary?.Wide.Parts is [{ } part] ? summary.WideRoom + summary.Wide.Set.HeightOf(part) : double.PositiveInfinity;

    private void Write(Publication publication, PaperTable[] tables)
    {
        PaperTable[] open = [.. tables.Where(table => !table.Table.IsFolded)];
        PaperTable[] folded = [.. tables.Where(table => table.Table.IsFolded)];
        IEnumerable<Float> Tables(IEnumerable<PaperTable> chosen) => chosen.SelectMany(table => floats.Wide(table));
        IEnumerable<Float> Drawings(DrawnFigure[] figures, bool isFolded = false) =>
            figures.Where(figure => figure.IsFolded == isFolded).Select(floats.Of);

        text.WriteLine(Preamble.ReplaceLineEndings("\n"));
        Float[] summary = WriteOpening(publication, open.FirstOrDefault());
        Float[] rest = [.. Drawings(publication.Charts), .. Tables(open.Skip(1)), .. Drawings(publication.Pictures)];
        WriteFloats(null, [.. summary, .. rest]);
        text.WriteLine(@"\appendix");
        DrawnFigure[] all = [.. publication.Charts, .. publication.Pictures];
        WriteFloats("More tables and figures", [.. Tables(folded), .. Drawings(all, isFolded: true)]);
        WriteFloats("The tables in one column", [.. open.Concat(folded).SelectMany(floats.Compact)]);
        IEnumerable<PaperTable> provenance =
            publication.Provenance.Select(table => new PaperTable(table with { IsFolded = true }));
        WriteFloats("Provenance", [.. provenance.SelectMany(table => floats.Wide(table, hasFiles: false))]);
        WriteOverflow(publication.Title);
        text.WriteLine(@"\end{document}");
    }

    /// <summary>
    /// No float can span the first page, so the summary is set with the title if there is room, and under the paragraphs if
    /// there is room for those too. Returns its floats otherwise.
    /// </summary>
    private Float[] WriteOpening(Publication publication, PaperTable? summary)
    {
        string title = Shorten(publication.Title);
        string[] alerts = [.. publication.Alerts.Select(alert => Paragraph($@"\textbf{{{Latex.Prose(alert)}}}"))];
        string[] paragraphs = [.. publication.Paragraphs.Select(Latex.Prose).Select(Paragraph)];
        Float[] parts = summary is null ? [] : floats.Wide(summary);
        double spare = HighestOpening - HeightOf([title], TitleFont) - HeightOf(publication.Alerts, BoldFont) - HeightOf(summary);
        bool holdsSummary = spare >= 0;
        bool holdsParagraphs = spare >= HeightOf(publication.Paragraphs, TexFont.Normal);

        text.WriteLine(@"\twocolumn[{%");
        text.WriteLine($@"{{\centering{TitleFont.Command} {Latex.Prose(title)}\par}}\bigskip");
        WriteLines(holdsSummary ? alerts : []);
        WriteLines(holdsParagraphs ? paragraphs : []);
        WriteLines(holdsSummary ? [@"\unfloated{table}\centering", .. parts[0].Lines, @"\par\bigskip"] : []);
        text.WriteLine("}]");
        WriteLines(holdsSummary ? [] : alerts);
        WriteLines(holdsParagraphs ? [] : paragraphs);
        return holdsSummary ? [] : parts;
    }

    /// <summary>The heading stands in the first float, since LaTeX would leave it alone on a page before a wide one.</summary>
    private void WriteFloats(string? heading, Float[] section)
    {
        foreach ((int index, Float item) in section.Index())
        {
            string environment = item.IsWide ? $"{item.Kind}*" : item.Kind;

            // Or a figure would overtake the tables, and with them the heading.
            bool startsPage = heading is not null && index > 0 && item.Kind != section[index - 1].Kind;
            text.WriteLine(startsPage ? @"\clearpage" : "");
            text.WriteLine($@"\begin{{{environment}}}[{(item.IsWide ? "!tp" : "!htp")}]");
            WriteLines(index == 0 && heading is not null ? [$@"\section{{{heading}}}"] : []);
            WriteLines([@"\centering", .. item.Lines, $@"\end{{{environment}}}"]);
            WriteLines((index + 1) % MostWaiting == 0 ? [@"\clearpage"] : []);
        }

        text.WriteLine(@"\clearpage");
    }

    private void WriteOverflow(string title)
    {
        string[] paragraphs = Shorten(title) == title ? [.. floats.Overflow] : [$"Title: {title}", .. floats.Overflow];
        if (paragraphs.Length > 0)
        {
            text.WriteLine(@"\section{Long captions and notes}");
            WriteLines(paragraphs.Select(Latex.Prose).Select(Paragraph));
        }
    }

    private void WriteLines(IEnumerable<string> lines)
    {
        foreach (string line in lines)
        {
            text.WriteLine(line);
        }
    }
}
