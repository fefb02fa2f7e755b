using System.Globalization;
using System.Xml.Linq;
using KLBench.Harness;
using KLBench.Reports;

namespace KLBench.Tests;

/// <summary>What a figure shows, read back from its SVG and, where poppler is at hand, from its PDF.</summary>
public sealed class FigureTests : Lab
{
    private const string TimeBySize = "[[figure]]\nname = 'f'\nx = 'size'\ny = 'cpuSeconds'\n";
    private const string Vermilion = "#d55e00";

    [Fact]
    public void Marks_lie_where_the_ticks_say_and_rounding_lies_at_0()
    {
        double[] errors = [1e-14, 1e-5, 0.01, 3];
        var runs = errors.Select((error, size) => Scored(Run("bp", size + 1), error));

        var drawn = Draw([.. runs], "[[figure]]\nname = 'f'\nx = 'size'\ny = 'absLogZError'")["f"];

        var ticks = drawn.Sheet.Shapes.OfType<TextLine>().Where(text => text.Before == 1)
            .ToDictionary(text => RulerTests.ValueOf(text.Text), text => text.Anchor.Y - (0.345 * text.Size));
        var (least, most) = (ticks.Keys.Where(value => value > 0).Min(), ticks.Keys.Max());
        double HeightOf(double value) =>
            ticks[least] + ((ticks[most] - ticks[least]) * Math.Log(value / least) / Math.Log(most / least));
        var line = drawn.Sheet.Shapes.OfType<Outline>().Single(shape => shape is { IsClosed: false, Points.Length: 4 });
        Assert.Equal(
            [ticks[0], .. errors[1..].Select(HeightOf)], line.Points.Select(point => point.Y), (a, b) => Math.Abs(a - b) < 0.1);
        Assert.Contains("within 1e-9 of 0", drawn.Caption, StringComparison.Ordinal);
        Assert.Contains("1E-14", Text(drawn.WriteCsv), StringComparison.OrdinalIgnoreCase);
    }

    [Theory]
    [InlineData(2, 0)]
    [InlineData(3, 2)]
    public void A_line_needs_three_points(int sizes, int linesWithLegend)
    {
        var drawn = Draw([.. Enumerable.Range(1, sizes).Select(size => Run("bp", size))], TimeBySize)["f"];
        Assert.Equal(linesWithLegend, Paths(drawn).Count(path => path.Attribute("stroke")?.Value == Vermilion));
        Assert.Equal(sizes + 1, Paths(drawn).Count(path => path.Attribute("fill").Value == Vermilion));
    }

    [Theory]
    [InlineData("bp", "bp:damping=0.5")]
    [InlineData("mine", "mine:steps=3")]
    public void A_solver_looks_the_same_in_every_report_whatever_stands_beside_it(string solver, string variant)
    {
        static Look[] Looks(params string[] solvers) => new Looks(solvers, new Layout().Styles).Of(new Chart(
            "", "", null, null, [.. solvers.Select(name => new Curve(name, name, []) { Solver = name })]));

        var alone = Looks(solver)[0];
        Assert.Equal(alone, Looks("exact", "jt", solver)[2]);
        Assert.Equal(alone, Looks("cvm", variant, "gibbs")[1]);
        Assert.Equal(alone, Looks(variant, solver)[1]);
        Assert.Equal(3, Looks(variant, solver, "jt").DistinctBy(look => look.Colour).Count());
        Assert.Equal(41, Looks([solver, .. Enumerable.Range(0, 40).Select(number => $"{solver}:n={number}")]).Distinct().Count());
    }

    [Fact]
    public void The_layout_sets_size_labels_legend_names_and_styles_and_the_CSV_keeps_the_raw_names()
    {
        string[] solvers = ["bp", "cvm:tolerance=1e-4", "mine"];
        RunRecord[] runs = [.. from solver in solvers from size in Enumerable.Range(1, 3) select Run(solver, size)];
        var drawn = Draw(runs, $$"""
            width = "3in"
            font-size = 9
            [names]
            bp = "BP"
            size = "n"
            [styles]
            mine = { colour = "#123456", mark = "star" }
            {{TimeBySize}}
            [[figure]]
            name = "g"
            kind = "solved"
            width = "page"
            height = "50mm"
            legend = "none"
            x-label = "τ"
            y-label = "solved"
            """);

        Assert.Equal(3 * 72.27, drawn["f"].Size.Width, 1e-9);
        Assert.Equal((469, 142.5), (drawn["g"].Size.Width, drawn["g"].Size.Height));
        Assert.Equal(["BP", "CPU time (s)", "cvm (tolerance 1e-4)", "mine", "n"], Words(drawn["f"]));
        Assert.Equal(["solved", "τ"], Words(drawn["g"]));
        Assert.All(drawn["f"].Sheet.Shapes.OfType<TextLine>(), text => Assert.Equal(9 * Sheet.UnitsPerPoint, text.Size));
        Assert.Contains(Paths(drawn["f"]), path =>
            path.Attribute("fill").Value == "#123456" && path.Attribute("d").Value.Split(' ').Length == 10);
        Assert.StartsWith("series,size,CPU time (s),", Text(drawn["f"].WriteCsv), StringComparison.Ordinal);
        Assert.Contains("\ncvm:tolerance=1e-4,", Text(drawn["f"].WriteCsv), StringComparison.Ordinal);
    }

    [Fact]
    public void A_default_report_shows_a_few_figures_that_say_something_and_folds_the_rest()
    {
        RunRecord[] runs =
            [.. from size in Enumerable.Range(1, 3) from seed in Enumerable.Range(0, 6) select Scored(Run("a", size, seed), 0.5)];

        var open = Draw(runs, "").Values.Where(figure => !figure.IsFolded).Select(figure => figure.Name);

        // The error is the same at every size.
        Assert.Equal(["toy-accuracy", "toy-solved", "toy-cpuSeconds-size"], open);
        Assert.True(Draw([.. runs.Where(run => run.Run.Cell["size"] != "3")], "")["toy-cpuSeconds-size"].IsFolded);
    }

    [Fact]
    public void Accuracy_against_time_has_every_instance_and_owns_up_to_those_without_an_answer()
    {
        var crashed = Scored(MadeUp.Run("b", 0, 9, SolveStatus.Crashed), null);
        RunRecord[] runs = [.. Enumerable.Range(0, 3).Select(seed => Scored(MadeUp.Run("a", seed, 3 - seed), -seed)), crashed];

        var chart = Accuracy.Make(new ChartSpec("c", ChartKind.Accuracy), runs);

        Assert.Equal([(1, 2), (2, 1), (3, 0)], chart.Curves[0].Points.Select(point => (point.X, point.Y.Value)));
        Assert.Equal((2, 1), (chart.Curves[0].Median.X, chart.Curves[0].Median.Y.Value));
        Assert.Null(chart.Curves[1].Median);
        Assert.EndsWith(
            "Scored on some only: b on 1. Not drawn, for want of a finite error: b on 1 instance. "
                + "Too many runs failed or were stopped for a median of b.",
            chart.Caption,
            StringComparison.Ordinal);
    }

    [Fact]
    public void Solvers_keep_their_own_marks_and_measures_their_names_in_every_kind_of_figure()
    {
        RunRecord[] runs = [Scored(Run("bp", 1), 1), Scored(Run("cvm", 1), 2)];
        string Figure(string name, string keys) => $"[[figure]]\nname = '{name}'\n{keys}\n";

        var drawn = Draw(runs, "[names]\ncpuSeconds = 'T'\n" + Figure("pooled", "kind = 'accuracy'\nseries = []")
            + Figure("solved", "kind = 'solved'") + Figure("solvers", "x = 'solver'\ny = 'cpuSeconds'"));

        Assert.All(drawn.Values, figure => Assert.Contains("T (s)", Words(figure)));
        Assert.All(drawn.Values, figure => Assert.Contains(Paths(figure), path => path.Attribute("fill").Value == Vermilion));
    }

    [Fact]
    public void Marks_at_close_values_are_not_set_apart()
    {
        RunRecord[] runs =
        [
            .. from solver in "bp cvm".Split(' ')
               from size in (int[])[1, 2, 20]
               from seed in Enumerable.Range(0, 3)
               select Run(solver, size, seed),
        ];

        var lines = Draw(runs, TimeBySize)["f"].Sheet.Shapes.OfType<Outline>()
            .Where(shape => shape is { IsClosed: false, Points.Length: 3 }).ToArray();

        Assert.Equal(lines[0].Points.Select(point => point.X), lines[1].Points.Select(point => point.X));
    }

    [Theory]
    [InlineData('W', 3)]
    [InlineData('中', 500)]
    public void A_picture_keeps_room_for_its_shades_whatever_its_rows_are_called(char letter, int rows)
    {
        var picture = new Picture("p", "title", "x", "y")
        {
            Shades = [.. Enumerable.Repeat<double[]>([1], rows)],
            RowNames = [.. Enumerable.Repeat(new string(letter, 300), rows)],
        };

        var drawn = DrawnFigure.Of(picture, "p", "", new Layout());

        var cell = drawn.Sheet.Shapes.OfType<Outline>().First(shape => shape is { IsFilled: true, Fill.R: 25 }
            && shape.Points.Max(point => point.X) - shape.Points.Min(point => point.X) > 50);
        Assert.InRange(cell.Points.Max(point => point.X) - cell.Points.Min(point => point.X), 300, drawn.Sheet.Width);
        Assert.InRange(drawn.Size.Height, 100, 450);
    }

    [SkippableFact]
    public void In_every_PDF_the_words_are_whole_on_the_page_and_clear_of_each_other()
    {
        Skip.If(Environment.GetEnvironmentVariable("KLBENCH_RENDER") is null, "KLBENCH_RENDER is not set.");
        string[] solvers = ["λ-Σ:α=0.5,é=ß", new('W', 200), .. Enumerable.Range(0, 12).Select(number => $"solver-{number}")];
        RunRecord[] runs =
            [.. from solver in solvers from size in Enumerable.Range(1, 40) select Scored(Run(solver, size), 1.0 / size)];
        string legends = string.Concat("below right none".Split(' ').Select(place => $"{TimeBySize}legend = '{place}'\n"));
        string names = "[[figure]]\nname = 'names'\nx = 'instance'\ny = 'peakMemoryBytes'\nwhere = 'solver=solver-1'\n";
        var published = Directory.GetDirectories(Path.Combine(Checkout, "results"))
            .Select(folder =>
                new Publication(Results.Read(folder, Assert.Fail), LayoutFile.Read(Path.Combine(folder, "report.toml"))))
            .SelectMany(report => report.Charts.Concat(report.Pictures));
        DrawnFigure[] figures =
            [.. Draw(runs, "").Values, .. Draw(runs, $"width = 'page'\n{legends}{names}").Values, .. published];

        var pages = Array.ConvertAll(figures, WordsOfPdf);

        Assert.Contains("λ-Σ (α 0.5, é ß)", string.Join(' ', pages[0].Select(word => word.Text)), StringComparison.Ordinal);
        Assert.All(figures.Zip(pages), pair => Assert.All(pair.Second, word =>
        {
            Assert.True(word is { Left: >= 0, Top: >= 0 }, $"{pair.First.Name}: {word}");
            Assert.True(
                word.Right <= pair.First.Size.Width && word.Bottom <= pair.First.Size.Height, $"{pair.First.Name}: {word}");
            Assert.DoesNotContain(pair.Second, other => other != word && word.Covers(other));
        }));
    }

    private static RunRecord Run(string solver, int size, int seed = 0) =>
        MadeUp.Run(solver, seed, size * size * (1 + (0.01 * seed)), size: size.ToString(CultureInfo.InvariantCulture));

    /// <summary>Against a true log Z of 0.</summary>
    private static RunRecord Scored(RunRecord run, double? error) =>
        run with { Result = run.Result with { LogZ = error }, Errors = new Errors("truth", error, null, null) { TrueLogZ = 0 } };

    private static string Text(Action<TextWriter> write)
    {
        using var text = new StringWriter(CultureInfo.InvariantCulture) { NewLine = "\n" };
        write(text);
        return text.ToString();
    }

    private static IEnumerable<XElement> Elements(DrawnFigure figure, string name) =>
        XElement.Parse(Text(text => Svg.Write(text, figure.Sheet, figure.Name))).Elements()
            .Where(own => own.Name.LocalName == name);

    private static IEnumerable<XElement> Paths(DrawnFigure figure) => Elements(figure, "path");

    private static IEnumerable<string> Words(DrawnFigure figure) =>
        Elements(figure, "text").Select(text => text.Value).Where(text => text.Any(char.IsLetter)).Order(StringComparer.Ordinal);

    private Dictionary<string, DrawnFigure> Draw(RunRecord[] runs, string layout)
    {
        var results = new Results("toy", runs, 0, new RecordStore(MadeUp.Store(Scratch["out"], "toy", runs), Assert.Fail));
        return new Publication(results, LayoutFile.Read(Scratch.Write("report.toml", layout))).Charts
            .ToDictionary(chart => chart.Name);
    }

    private Word[] WordsOfPdf(DrawnFigure figure)
    {
        var pdf = Scratch.Write("figure.pdf", Text(text => Pdf.Write(text, figure.Sheet)));
        var poppler = Subprocess.Run("pdftotext", "-bbox", pdf, Scratch["words.xml"]);
        Assert.Equal((0, ""), (poppler.ExitCode, poppler.Error));
        static double At(XElement word, string side) => (double)word.Attribute(side);
        return
        [
            .. from word in XDocument.Load(Scratch["words.xml"]).Descendants()
               where word.Name.LocalName == "word"
               select new Word(word.Value, At(word, "xMin"), At(word, "yMin"), At(word, "xMax"), At(word, "yMax")),
        ];
    }

    private sealed record Word(string Text, double Left, double Top, double Right, double Bottom)
    {
        /// <summary>A word's box is a little larger than its letters.</summary>
        public bool Covers(Word other) => Math.Min(Right, other.Right) - Math.Max(Left, other.Left) > 0.5
            && Math.Min(Bottom, other.Bottom) - Math.Max(Top, other.Top) > 0.5;
    }
}
