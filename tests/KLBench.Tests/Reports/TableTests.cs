using System.Text.RegularExpressions;
using KLBench.Harness;
using KLBench.Reports;

namespace KLBench.Tests;

/// <summary>What a table says: its figures, its names, and what is left of it in each form for LaTeX.</summary>
public sealed class TableTests
{
    [Theory]
    [InlineData("logZError", -1.2e-15, "0")]
    [InlineData("regret", 9.9e-10, "0")]
    [InlineData("maxMarginalError", 1e-9, "1.00e-9")]
    [InlineData("logZStandardError", 2e-12, "2.00e-12")]
    [InlineData("cpuSeconds", 5e-10, "5.00e-10")]
    [InlineData("cpuSeconds", 9.996, "10.0")]
    [InlineData("cpuSeconds", 0.000999, "0.0010")]
    [InlineData("logZ", -2e-5, "0.000")]
    [InlineData("logZ", -12345678.9, "-12345678.900")]
    public void Only_rounding_noise_is_shown_as_0(string measure, double value, string text) =>
        Assert.Equal(text, Catalogue.Named(measure).Format(value));

    [Theory]
    [InlineData(new[] { 5.3e-4, 0.00242, 15.1, 1e-15 }, "0.00053 0.00242 15.1 0")]
    [InlineData(new[] { 5.3e-7, 0.00242, 15.1, 1e-15 }, "5.30e-7 2.42e-3 1.51e1 0")]
    [InlineData(new[] { 2e12, 3 }, "2.00e12 3.00e0")]
    public void A_column_has_one_notation_and_its_CSV_every_digit(double[] errors, string texts)
    {
        var table = ErrorTable([.. errors.Select(error => new[] { error })]);
        Assert.Equal(texts, string.Join(' ', table.Rows.Select(row => row[2].Text)));
        Assert.Equal(errors, Csv(table).Skip(1).Select(line => Field.AsNumber(line.Split(',')[2]).Value));
        Assert.Equal(errors.Contains(1e-15), table.Notes.Any(note => note.Contains("noise", StringComparison.Ordinal)));
    }

    [Fact]
    public void An_interval_has_the_notation_of_its_column() =>
        Assert.Equal("[0.00000046, 2.00]†", ErrorTable([4.6e-7, 1, 2]).Rows[0][2].Detail);

    [Fact]
    public void Noise_makes_no_figure_bold()
    {
        static double[] Times(int count, double value) => [.. Enumerable.Repeat(value, count)];
        static bool HasBold(params double[][] errors) => ErrorTable(errors).Rows.Any(row => row[2].IsBest);

        Assert.True(HasBold(Times(8, 1e-16), Times(8, 1e-6)));
        Assert.False(HasBold(Times(8, 1e-16), Times(8, 9e-10)));

        // The sign test is won on six instances, and only noise tells the medians apart.
        Assert.False(HasBold(Times(15, 1e-16), [.. Times(9, 1e-15), .. Times(6, 1)]));
        Assert.False(HasBold(Times(15, 0.5), [.. Times(9, 0.5 + 1e-15), .. Times(6, 1)]));
    }

    [Fact]
    public void A_reader_gets_labels_and_a_script_the_raw_names()
    {
        var runs = MadeUp.Runs("cvm:tolerance=1e-4", 1).Concat(MadeUp.Runs("bp", 2))
            .Select(run => run with { Run = run.Run with { Cell = new Dictionary<string, string> { ["lambda"] = "1" } } });
        var labels = new Labels(new Dictionary<string, string> { ["bp"] = "Loopy BP", ["cpuSeconds"] = "time" });
        var table = TableMaker.Make(new TableSpec("t", ["lambda", "solver"]) { Columns = ["cpuSeconds"] }, [.. runs], labels);

        Assert.Equal("By λ, solver.", table.Caption);
        Assert.Equal(["λ", "solver", "runs", "time (s)"], table.Columns.Select(column => column.Header));
        Assert.Equal(["cvm (tolerance 1e-4)", "Loopy BP"], table.Rows.Select(row => row[1].Text));
        Assert.Equal(
            ["lambda,solver,runs,cpuSeconds", "1,cvm:tolerance=1e-4,1,1", "1,bp,1,2"],
            Csv(table).Select(line => string.Join(',', line.Split(',')[..4])));
    }

    [Fact]
    public void The_parts_of_a_long_table_have_each_row_once_and_keep_rivals_together()
    {
        var sizes = ExtremeRuns.Numbered(100);
        var runs = sizes.SelectMany(size => "abcde".Select(solver => MadeUp.Run($"solver{solver}", 0, 1, size: size)));
        var spec = new TableSpec("t", ["size", "solver"]) { Columns = ["cpuSeconds"] };
        var table = new PaperTable(TableMaker.Make(spec, [.. runs]));
        foreach (var form in new[] { table.Wide, table.Compact })
        {
            var files = Texts(form);
            var parts = string.Concat(files[1..]);
            Assert.Equal(sizes, Regex.Matches(parts, @"(\d{4}) & solvera").Select(match => match.Groups[1].Value));
            Assert.Equal(500, Regex.Count(parts, "& solver[a-e]"));
            Assert.All(form.Parts, part => Assert.Equal(0, Assert.Single(part).First % 5));
            Assert.Equal(500, Regex.Count(files[0].Split(@"\else")[1], "& solver[a-e]"));
            Assert.Matches($@"(?s)\\bottomrule.*This is part 1 of {files.Length - 1}.*\\else", files[0]);
        }
    }

    [Fact]
    public void The_compact_form_keeps_every_count_of_failures_and_says_what_it_leaves_out()
    {
        var table = TableMaker.Make(new TableSpec("t", ["solver"]), ExtremeRuns.Of(["a"], ["1"], seeds: 60));
        var code = Assert.Single(Texts(new PaperTable(table).Compact));
        var printed = string.Join(' ', code.Split('\n').Where(line => !line.StartsWith('%')))
            .Replace(@" \\", "", StringComparison.Ordinal);
        string Text(string column) => table.Rows[0][Array.FindIndex(table.Columns, other => other.Name == column)].Text;

        Assert.Contains(Latex.Figures(Text("planValid"), TexFont.Footnote).Code, printed, StringComparison.Ordinal);
        Assert.True(Text("otherOutcomes").Split(", ").Length > 4);
        Assert.All(Text("otherOutcomes").Split(", ").Select(item => item.Split(' ', 2)), item =>
        {
            var initials = Regex.Match(printed, $"([A-Z]+):~{item[1]}[;.]").Groups[1].Value;
            Assert.Matches($@"\b{item[0]}~{initials}\b", printed);
        });
        Assert.Matches("Not shown: intervals, converged, .*iterations, .*memory", printed);
    }

    [Fact]
    public void Names_that_are_shortened_stay_apart()
    {
        var runs = ExtremeRuns.Names[4..6].Select(name => MadeUp.Run(name, 0, 1));
        var code = Assert.Single(Texts(new PaperTable(TableMaker.Make(new TableSpec("t", ["solver"]), [.. runs])).Compact));
        Assert.Matches(@"(?s)\(1\).*\(2\).*shortened", code);
    }

    private static Table ErrorTable(params double[][] errors)
    {
        static RunRecord Run(int solver, int seed, double error) => MadeUp.Run($"{(char)('a' + solver)}", seed, 1) with
        {
            Errors = new Errors("truth", error, null, null) { TrueLogZ = 0 },
        };

        var runs = errors.SelectMany((own, solver) => own.Select((error, seed) => Run(solver, seed, error)));
        return TableMaker.Make(new TableSpec("t", ["solver"]) { Columns = ["absLogZError"] }, [.. runs]);
    }

    private static string Written(Action<TextWriter> write)
    {
        using var text = new StringWriter();
        write(text);
        return text.ToString().ReplaceLineEndings("\n");
    }

    private static string[] Csv(Table table) => Written(text => TableCsv.Write(text, table)).TrimEnd().Split('\n');

    private static string[] Texts(TableForm form) => [.. form.Files.Select(file => Written(file.Write))];
}
