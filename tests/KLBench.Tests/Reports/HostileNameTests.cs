using System.Net;
using System.Text.Json;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using KLBench.Harness;

namespace KLBench.Tests;

/// <summary>
/// Names stay text in every format. The page and the LaTeX are tried in their real programs, where those are at hand.
/// </summary>
public sealed partial class HostileNameTests : Lab
{
    private static readonly string[] Names =
        ["</script><script>document.title='hit'</script>", "a|b_c%d", "=1+cmd()", "[x]*\\{#$&~^\"`--", "λ é 中 😀 x_{1}"];

    [Fact]
    public void In_Markdown_CSV_and_SVG()
    {
        Report(seeds: 2);
        var rows = File.ReadLines(Scratch["out/tables/summary.md"]).Where(line => line.StartsWith('|')).ToArray();
        var cells = rows.Select(row => Border().Split(row)).ToArray();
        Assert.Single(cells.DistinctBy(row => row.Length));
        Assert.Equal(Names, cells[2..].Select(row => WebUtility.HtmlDecode(Escaped().Replace(row[1].Trim(), "$1"))));
        Assert.DoesNotContain('<', File.ReadAllText(Scratch["out/README.md"]));

        var quoted = Names.Select(name => name.StartsWith('=') ? $"'{name}" : name);
        Assert.Equal(quoted, Tool.ReadCsv(Scratch["out/tables/summary.csv"]).Select(row => row["solver"]));
        Assert.Equal(quoted, Tool.ReadCsv(Scratch["out/figures/toy-solved.csv"]).Select(row => row["series"]).Distinct());

        var elements = XDocument.Load(Scratch["out/figures/toy-solved.svg"]).Descendants().ToArray();
        Assert.DoesNotContain(elements, element => element.Name.LocalName == "script");
        Assert.All(
            Names,
            name => Assert.Contains(elements, element => element.Value.Replace("\u200B", "", StringComparison.Ordinal) == name));
    }

    [SkippableFact]
    public void In_LaTeX()
    {
        NeedsPrograms();
        Report(seeds: 6);
        var published = Directory.GetDirectories(Path.Combine(Checkout, "results"))
            .SelectMany(folder => Directory.GetFiles(Path.Combine(folder, "tables"), "*.tex"));
        var tables = Directory.GetFiles(Scratch["out/tables"], "*.tex").Concat(published).Select(File.ReadAllText);
        var paper = Scratch.Write("paper.tex", $@"\documentclass{{article}}\usepackage{{booktabs}}\begin{{document}}
            {string.Join("\n\\clearpage\n", tables)}\end{{document}}");
        var latex = Subprocess.Run(
            "pdflatex", "-interaction=nonstopmode", "-halt-on-error", $"-output-directory={Scratch.Folder}", paper);
        Assert.True(latex.ExitCode == 0, latex.Output);
        Assert.Contains(@"a\textbar{}b\_c\%d", File.ReadAllText(paper), StringComparison.Ordinal);
    }

    [SkippableFact]
    public void In_a_page_of_ten_thousand_runs_that_sorts_filters_and_opens_them()
    {
        NeedsPrograms();
        Report(seeds: 1000);
        const string Steps = """
            <script>
            const runs = document.querySelector("#runs");
            const column = (index) => [...runs.querySelectorAll("tbody tr")].map((row) => row.cells[index].textContent);
            const seen = [document.title, document.querySelector("#tables td").textContent, column(0).length, runs.querySelector("span").textContent];
            runs.querySelectorAll("th")[6].click();
            runs.querySelectorAll("th")[6].click();
            seen.push(column(6)[0]);
            runs.querySelector("input").value = "=999 A|B";
            runs.querySelector("input").dispatchEvent(new Event("input"));
            seen.push(column(1).filter((solver) => solver.startsWith("a|b")).length);
            runs.querySelector("tbody tr").click();
            seen.push(runs.querySelector("dd").textContent, performance.getEntriesByType("resource").length);
            document.body.replaceChildren(JSON.stringify(seen.map(String)));
            </script>
            """;
        var page = Scratch.Write("page.html", File.ReadAllText(Scratch["out/report.html"]) + Steps);
        string[] flags =
        [
            "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
            "--disable-component-update",
            "--disable-sync", $"--user-data-dir={Scratch["profile"]}", .. Environment.IsPrivilegedProcess
                ? ["--no-sandbox"]
                : Array.Empty<string>(),
        ];
        var browser = Subprocess.Run("chromium", [.. flags, "--dump-dom", new Uri(page).AbsoluteUri]);
        var seen = JsonSerializer.Deserialize<string[]>(WebUtility.HtmlDecode(Body().Match(browser.Output).Groups[1].Value));
        Assert.Equal([Names[0], Names[0], "100", "1 to 100 of 10000", "1004", "2", Names[0], "0"], seen);
    }

    private static void NeedsPrograms() =>
        Skip.If(Environment.GetEnvironmentVariable("KLBENCH_RENDER") is null, "KLBENCH_RENDER is not set.");

    [GeneratedRegex(@"(?<!\\)\|")]
    private static partial Regex Border();

    [GeneratedRegex(@"\\(.)")]
    private static partial Regex Escaped();

    [GeneratedRegex("<body>(.*)</body>", RegexOptions.Singleline)]
    private static partial Regex Body();

    private void Report(int seeds)
    {
        var runs = from solver in Names.Index()
                   from size in Names[1..3]
                   from seed in Enumerable.Range(0, seeds)
                   let run = MadeUp.Run(solver.Item, seed, 1 + seed + solver.Index, size: size)
                   select run with { Result = run.Result with { Message = Names[0] } };
        var report = Tool.Run("report", MadeUp.Store(Scratch["out"], Names[0], [.. runs])).AssertSucceeded();
        Assert.Contains("fonts lack some letters, as in 'λ é 中", report.Error, StringComparison.Ordinal);
    }
}
