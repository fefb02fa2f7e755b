using System.Text.RegularExpressions;

namespace KLBench.Tests;

/// <summary>
/// What a terminal of 80 and of 120 columns shows, against the files in Snapshots, where # stands for a time, a memory or a key.
/// To renew them, run these tests with KLBENCH_RENEW=1, and read the difference before you commit it.
/// </summary>
public sealed partial class SnapshotTests : Lab
{
    // Too few instances for a verdict on speed, and a failure in each table, whose word is wider than any time.
    private const string Experiment = """
        name = "small"
        solvers = ["exact", "bp:damping=0.5,max-iterations=2000,tolerance=1e-9", "bp:max-iterations=2", "path-integral"]

        [[matrix]]
        problem = "blocks-world"
        seeds = 2
        plan = true
        n = 4
        m = 4
        T = 6
        lambda = [1, 2]

        [[matrix]]
        problem = "ising"
        seeds = 1
        side = 3
        solvers = ["jt", "bp", "rogue:fault=exit"]
        """;

    [SkippableFact]
    public void The_summary_of_a_run()
    {
        Scratch.Write("small.toml", Experiment);
        const string Line = "run small.toml --out out --plugins PLUGINS";
        AssertShows("run", Line, $"{Line} --full");
    }

    [SkippableFact]
    public void The_result_of_a_solve() => AssertShows(
        "solve",
        "solve blocks-world initial=4,0,0,0 goal=0,0,4,0 T=26 --solver exact --plan",
        "solve stag-hunt M=9 N=100 T=3 stag-count=9 --solver bp:max-iterations=3",
        "solve pendulum --solver bp",
        "solve stag-hunt --lambda 0.1 --solver bp");

    [SkippableFact]
    public void The_list_of_plugins() => AssertShows("list", "list", "list stag-hunt", "list bp");

    /// <summary>Hides what differs from one run to the next, and keeps a table's columns in their places.</summary>
    private static string Mask(string screen)
    {
        int[] edges = [];
        string MaskLine(string line)
        {
            if (ColumnUnits().IsMatch(line) && line.Contains("solver ", StringComparison.Ordinal))
            {
                edges = [.. ColumnUnits().Matches(line).Select(unit => unit.Index + unit.Length)];
            }

            return Cell().Replace(line, cell => edges.Contains(cell.Index + cell.Length) ? "#".PadLeft(cell.Length) : cell.Value);
        }

        var tables = string.Join('\n', SolveProgress().Replace(screen, "").Split('\n').Select(MaskLine));
        return Key().Replace(Quantity().Replace(tables, "#"), "#");
    }

    [GeneratedRegex(@"\((ms|MB)\)")]
    private static partial Regex ColumnUnits();

    [GeneratedRegex(@"(?<=  )[\d.]+(?=  |$)")]
    private static partial Regex Cell();

    [GeneratedRegex(@"[\d.]+ (m?s|[KMG]?B)\b")]
    private static partial Regex Quantity();

    [GeneratedRegex("[0-9a-f]{2}/[0-9a-f]{32}")]
    private static partial Regex Key();

    // Only a busy machine shows these lines.
    [GeneratedRegex(@"^\[[\d.]+ (s|min)\] .*\n(  \S.*\n)?", RegexOptions.Multiline)]
    private static partial Regex SolveProgress();

    private string Show(string line, int width) =>
        Screen.Of(Scratch.Folder, width, [.. line.Split(' ').Select(word => word == "PLUGINS" ? Plugins : word)]);

    private void AssertShows(string name, params string[] lines)
    {
        foreach (var width in new[] { 80, 120 })
        {
            var shown = string.Join('\n', lines.Select(line => $"$ klbench {line}\n{Mask(Show(line, width))}"));
            var file = FormattableString.Invariant($"{name}-{width}.txt");
            var path = Path.Combine(Checkout, "tests", "KLBench.Tests", "Cli", "Snapshots", file);
            if (Environment.GetEnvironmentVariable("KLBENCH_RENEW") is not null)
            {
                File.WriteAllText(path, shown);
            }

            Assert.Equal(File.ReadAllText(path), shown);
        }
    }
}
