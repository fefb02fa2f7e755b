using KLBench.Reports;

namespace KLBench.Tests;

/// <summary>What pdflatex makes of a report, in the two columns of LaTeX's article.</summary>
public sealed class PaperTests : Lab
{
    public static TheoryData<string> Published => ReportTests.Published;

    [SkippableTheory]
    [MemberData(nameof(Published))]
    public void A_published_report_fits(string name)
    {
        Pdflatex.Need();
        Tool.Run("report", Path.Combine(Checkout, "results", name), "--out", Scratch["out"]).AssertSucceeded();
        AssertFits();
    }

    [SkippableFact]
    public void The_default_report_of_a_first_look_fits_with_each_table_in_one_float()
    {
        Pdflatex.Need();
        var experiment = File.ReadAllText(Path.Combine(Checkout, "harness", "experiments", "first-look.toml"));
        Run(experiment.Replace("seeds = 3", "seeds = 2", StringComparison.Ordinal)).AssertSucceeded();
        Tool.Run("report", Scratch["out"]).AssertSucceeded();
        AssertFits();
        Assert.Empty(Directory.GetFiles(Scratch["out/tables"], "*.part-*"));
    }

    [SkippableFact]
    public void The_worst_names_fit_with_every_measure_and_many_fields()
    {
        Pdflatex.Need();
        var words = string.Join(' ', ExtremeRuns.Names);
        var labels = new Dictionary<string, string> { ["cpuSeconds"] = words, ["p1"] = words, ["logZ"] = ExtremeRuns.Names[3] };
        string[] fields = ["size", "p0", "p1", "p2", "p3", "p4", "p5", "solver"];
        var runs = ExtremeRuns.Of(ExtremeRuns.Names, ExtremeRuns.Names[2..5], seeds: 6, parameters: 6)
            .Select((run, index) => run with { Errors = run.Errors with { ReferenceCaveat = index % 9 == 0 ? words : null } });
        Report([.. runs], new Layout
        {
            Title = words,
            Introduction = words,
            Labels = new Labels(labels),
            Charts = [new ChartSpec(words, ChartKind.Solved) { Caption = words }],
            Tables =
            [
                new TableSpec(words, ["solver"]) { Caption = words, Columns = ExtremeRuns.Measures },
                new TableSpec("fields", fields) { Columns = ExtremeRuns.Measures, IsFolded = true },
                new TableSpec("instances", ["solver", "instance"]) { Where = ["seed=0"] },
                new TableSpec("nothing", []) { Columns = [] },
            ],
        });
        AssertFits();
    }

    [SkippableFact]
    public void Five_hundred_rows_and_a_hundred_floats_fit()
    {
        Pdflatex.Need();
        var many = ExtremeRuns.Numbered(100).Select((size, index) =>
            new TableSpec(size, ["solver"]) { Where = [$"size={size}"], Columns = ["cpuSeconds"], IsFolded = index % 9 == 0 });
        Report(ExtremeRuns.Of(["a", "b", "c", .. ExtremeRuns.Names[..2]], ExtremeRuns.Numbered(100), seeds: 3), new Layout
        {
            Charts = [],
            Tables = [new TableSpec("all", ["size", "solver"]) { Columns = ExtremeRuns.Measures }, .. many],
        });
        AssertFits();
    }

    [SkippableFact]
    public void A_figure_has_its_own_size_unless_the_page_is_smaller()
    {
        Pdflatex.Need();
        (string Width, string Height)[] sizes = [("150pt", "120pt"), ("300pt", "150pt"), ("800pt", "200pt"), ("200pt", "900pt")];
        MadeUp.Store(Scratch["out"], "toy", MadeUp.Runs("a", 1, 2, 3));
        Scratch.Write("out/report.toml", string.Concat(sizes.Select(size =>
            $"[[figure]]\nname = '{size.Width}'\nkind = 'solved'\nwidth = '{size.Width}'\nheight = '{size.Height}'\n")));
        Tool.Run("report", Scratch["out"]).AssertSucceeded();
        AssertFits();

        var document = File.ReadAllText(Scratch["out/report.tex"]);
        var boxes = document.Split('\n').Where(line => line.StartsWith(@"\includegraphics", StringComparison.Ordinal));
        var body = string.Concat(boxes.Select(line => Pdflatex.Measuring(line.Trim())));
        var paper = Scratch.Write("out/sizes.tex", $@"\RequirePackage{{graphicx}}{Pdflatex.Paper(body)}");
        var set = Pdflatex.Compile(paper).Sizes;
        Assert.Equal([150, 300, 469], set[..3].Select(size => Math.Round(size.Width)));
        Assert.InRange(set[3].Height, 400, 550);
    }

    [SkippableTheory]
    [InlineData(@"\begin{tabular}{l}\rule{470pt}{1pt}\end{tabular}", "summary.tex", "Overfull")]
    [InlineData(@"\begin{tabular}{l}\rule{230pt}{1pt}\end{tabular}", "summary.compact.tex", "Overfull")]
    [InlineData(@"\rule{1pt}{551pt}", "toy.tex", "Float too large")]
    [InlineData("", "toy.tex", "not found")]
    public void The_check_fails_on_a_table_that_does_not_fit(string code, string file, string fault)
    {
        Pdflatex.Need();
        Report(MadeUp.Runs("a", 1, 2), new Layout { Charts = [] });
        File.Delete(Scratch[$"out/tables/{file}"]);
        if (code.Length > 0)
        {
            Scratch.Write($"out/tables/{file}", code);
        }

        var latex = Pdflatex.Compile(Scratch["out/report.tex"]);
        Assert.Contains(latex.Faults, line => line.Contains(fault, StringComparison.Ordinal));
    }

    [SkippableFact]
    public void A_split_table_is_whole_where_the_page_holds_it_and_else_says_what_is_missing()
    {
        Pdflatex.Need();
        Report(ExtremeRuns.Of(["a", "b"], ExtremeRuns.Numbered(30), seeds: 1), new Layout { Charts = [] });
        var input = Pdflatex.Measuring(@"\input{tables/toy}");
        Pdflatex Compile(string body) => Pdflatex.Compile(Scratch.Write("out/mine.tex", Pdflatex.Paper(body)));

        var usual = Compile(input + @"\begin{table*}\centering\input{tables/toy}\caption{Mine.}\end{table*}");
        Assert.All(usual.Faults, line => Assert.Matches("^Package KLBench Warning: This is part 1 of", line));
        Assert.NotEmpty(usual.Faults);

        var tall = Compile(@"{\textheight=2000pt " + input + "}");
        Assert.Empty(tall.Faults);
        Assert.True(tall.Sizes[0].Height > 60 * TexFont.Footnote.Leading);
    }

    [SkippableFact]
    public void No_character_or_pair_is_wider_than_its_estimate()
    {
        Pdflatex.Need();
        string[] ascii = [.. Enumerable.Range(' ', 95).Select(code => $"{(char)code}")];
        var others = Enumerable.Range(0xA0, 0x330).Concat(Enumerable.Range(0x2010, 0x260)).Select(code => $"{(char)code}");
        string[] texts = [.. ascii, .. others, TexGlyphs.ItalicZ];
        var pairs = ascii.SelectMany(left => ascii.Select(right => left + right));
        TexFont[] fonts = [TexFont.Normal, TexFont.Small, TexFont.Footnote, TexFont.Script];
        string[] figures = ["-1234.567", "1.23e-10", "-9.99e9", "failed", "48/50", "[-1.23e-5, failed]† (n=12)"];
        (TexFont Font, Line Line)[] lines =
        [
            .. fonts.SelectMany(font => texts.Select(text => (font, Latex.Text(text, font)))),
            .. pairs.Select(pair => (TexFont.Footnote, Latex.Text(pair, TexFont.Footnote))),
            .. fonts[1..].SelectMany(font => figures.Select(text => (font, Latex.Figures(text, font)))),
            .. fonts[1..3].SelectMany(font => figures[..^1].Select(text => (font, Latex.Figures(text, font, isBold: true)))),
        ];
        var boxes = lines.Select(entry => Pdflatex.Measuring($@"{entry.Font.Command}\frenchspacing{{}}{entry.Line.Code}"));
        var latex = Pdflatex.Compile(Scratch.Write("letters.tex", Pdflatex.Paper(string.Concat(boxes))));

        Assert.Empty(latex.Faults);
        Assert.Equal(lines.Length, latex.Sizes.Length);
        Assert.DoesNotContain(lines.Zip(latex.Sizes), pair => pair.Second.Width > pair.First.Line.Width + 0.005);
    }

    [SkippableFact]
    public void A_table_in_any_style_is_a_little_smaller_than_its_estimate()
    {
        Pdflatex.Need();
        var runs = ExtremeRuns.Of(ExtremeRuns.Names[..3], ["0.1", "-10"], seeds: 4);
        var table = TableMaker.Make(new TableSpec("t", ["size", "solver"]) { Columns = ExtremeRuns.Measures }, runs);
        var setter = new ColumnSetter(table, FigureSize.Page);
        var styles = TableStyle.Ladder(Enum.GetValues<IntervalPlace>());
        SetTable[] sets = [.. styles.Select(style => new SetTable(table, setter, style, []))];
        var boxes = sets.Select(set => Pdflatex.Measuring(string.Join('\n', set.Code(set.Whole))));
        var latex = Pdflatex.Compile(Scratch.Write("styles.tex", Pdflatex.Paper(string.Concat(boxes))));

        Assert.Empty(latex.Faults);
        Assert.Equal(sets.Length, latex.Sizes.Length);
        Assert.All(sets.Zip(latex.Sizes), pair =>
        {
            Assert.InRange(pair.Second.Width / pair.First.Width, 0.95, 1);
            Assert.InRange(pair.Second.Height / pair.First.HeightOf(pair.First.Whole), 0.92, 1);
        });
    }

    private void Report(Harness.RunRecord[] runs, Layout layout)
    {
        var results = Results.Read(MadeUp.Store(Scratch["out"], "toy", runs), Assert.Fail);
        new ReportFolder(Scratch["out"], Assert.Fail).Write(new Publication(results, layout));
    }

    /// <summary>The document has no fault, and holds every figure, and every table whole or in its parts.</summary>
    private void AssertFits()
    {
        Assert.Empty(Pdflatex.Compile(Scratch["out/report.tex"]).Faults);
        var document = File.ReadAllText(Scratch["out/report.tex"]);
        var files = File.ReadAllLines(Scratch["out/.report-files"]);
        var included = files.Where(name => name != "report.tex" && Path.GetExtension(name) is ".tex" or ".pdf")
            .Where(name => !files.Contains(Path.ChangeExtension(name, "part-1.tex")));
        Assert.NotEmpty(included);
        Assert.All(included, name => Assert.Contains($"{{{name}}}", document, StringComparison.Ordinal));
    }
}
