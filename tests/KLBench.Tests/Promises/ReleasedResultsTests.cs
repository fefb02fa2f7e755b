using System.Text.Json.Nodes;
using KLBench.Harness;
using KLBench.Reports;

namespace KLBench.Tests;

/// <summary>What a release stored opens whole in every later one. The folder was written by version 0.1.0.</summary>
public sealed class ReleasedResultsTests : Lab
{
    private static readonly string Stored = Path.Combine(AppContext.BaseDirectory, "Data", "release-0.1.0");

    public ReleasedResultsTests()
    {
        foreach (var folder in Directory.GetDirectories(Stored, "*", SearchOption.AllDirectories))
        {
            Scratch.Copy(folder, Path.GetRelativePath(Stored, folder));
        }
    }

    [Fact]
    public void Every_stored_figure_is_read_as_it_was_written()
    {
        var store = new RecordStore(Scratch["results"], Assert.Fail);
        RunRecord[] records = [.. Listing.Read(store.Folder).Load(store)];
        Formats.OutputFile.WriteText(Scratch["again.csv"], text => RunsCsv.Write(text, records));

        Assert.Equal(10, Rows("results").Count);
        Assert.All(Rows("results").Zip(Tool.ReadCsv(Scratch["again.csv"])), pair =>
            Assert.All(pair.First, cell => Assert.Equal(cell.Value, pair.Second[cell.Key])));
        Assert.All(
            records.Where(record => record.Result.LogZ is not null), record => Assert.NotNull(store.FindMarginals(record.Key)));
        Assert.Contains(records, record => store.FindTraced(record.Key) is { Trace.Count: > 0, Pictures.Count: > 0 });
    }

    [Fact]
    public void A_record_is_written_again_with_every_field_that_it_had()
    {
        static void AssertHolds(JsonNode old, JsonNode again) => Assert.All(old.AsObject(), field =>
        {
            if (field.Value is JsonObject)
            {
                AssertHolds(field.Value, again[field.Key]);
                return;
            }

            Assert.True(JsonNode.DeepEquals(field.Value, again[field.Key]), field.Key);
        });

        Assert.All(Records("results").Select(File.ReadAllBytes), json =>
        {
            using var again = new MemoryStream();
            StoredRecord.Write(again, StoredRecord.ReadWhole(json));
            AssertHolds(JsonNode.Parse(json), JsonNode.Parse(again.ToArray()));
        });
    }

    [Fact]
    public void A_report_warns_of_the_wrong_answers_and_finds_their_conflict()
    {
        var report = Tool.Run("report --strict", Scratch["results"], "--publish", Scratch["packed"]);

        Assert.Equal(1, report.ExitCode);
        Assert.Contains("KLBench 0.1.0 made 1 of these runs with 'exact'", report.Error, StringComparison.Ordinal);
        Assert.Contains("jt has log Z = 0.15649067", report.Error, StringComparison.Ordinal);
        Assert.Contains("KLBench 0.1.0 made", File.ReadAllText(Scratch["packed/README.md"]), StringComparison.Ordinal);
        Assert.Empty(Tool.Run("report --strict --where problem=blocks-world", Scratch["packed"]).AssertSucceeded().Error);
    }

    [Theory]
    [InlineData("0.2.0", "smc", false, "toy", "5", "estimates that may say converged")]
    [InlineData("0.1.0", "gibbs", false, "toy", "5", "estimates that may say converged")]
    [InlineData("0.2.0", "search", false, "toy", "5", "estimates that may say converged")]
    [InlineData("0.2.0", "auto", true, "toy", "average", "an exact average cost")]
    [InlineData("0.2.0", "exact", true, "chain", "5", "a chain file")]
    [InlineData("0.2.0", "exact", true, "toy", "discounted", "discounted rollouts")]
    [InlineData("0.2.0", "auto", true, "toy", "5", "")]
    [InlineData("0.2.0", "bp", false, "toy", "5", "")]
    [InlineData("0.3.0", "smc", false, "chain", "discounted", "")]
    public void Each_fault_is_warned_of_in_the_releases_that_had_it(
        string version, string solver, bool isExact, string problem, string horizon, string fault)
    {
        var run = MadeUp.Run(solver, 0, 1);
        var parameters = new Dictionary<string, string> { ["horizon"] = horizon };
        run = run with
        {
            Run = run.Run with { Problem = problem },
            Machine = run.Machine with { Version = version },
            Result = run.Result with { Exact = isExact, Parameters = parameters, PolicyCost = new(1, 0.1, 10, 0) },
        };

        var warnings = EarlierReleases.Warnings([run, run]).ToArray();

        Assert.Equal(fault.Length == 0 ? 0 : 1, warnings.Length);
        Assert.All(warnings, warning =>
            Assert.Matches($"^KLBench {version} made 2 of these runs with {fault}.*CHANGELOG", warning));
    }

    [Fact]
    public void What_the_records_imply_is_filled_in()
    {
        var records = Results.Read(Scratch["results"], Assert.Fail).Records;

        Assert.Equal((SolveStatus.Timeout, SolveStatus.Converged), (records[^1].Result.Status, records[^1].Result.SolveStatus));
        Assert.All(records[3..6], record => Assert.Equal(double.NegativeInfinity, record.Errors.TrueLogZ));
        Assert.Equal(["infeasible", "infeasible", "wrong"], records[3..6].Select(record => record.Outcome));
    }

    [Fact]
    public void Collecting_does_not_hide_the_old_results()
    {
        Tool.Run("run --collect", Path.Combine(Stored, "experiment.toml"), "--out", Scratch["results"])
            .AssertRefused("nothing to collect");

        Assert.Equal(10, Results.Read(Scratch["results"], Assert.Fail).Records.Length);
    }

    [SkippableFact]
    public void Running_again_replaces_the_wrong_answer_alone_and_keeps_the_old_records()
    {
        Slow();
        var before = Records("results").ToDictionary(path => path, File.ReadAllText);
        Tool.Run("report", Scratch["results"], "--publish", Scratch["before"]).AssertSucceeded();

        Tool.Run("run --strict", Path.Combine(Stored, "experiment.toml"), "--out", Scratch["results"]).AssertSucceeded();

        Assert.All(before, file => Assert.Equal(file.Value, File.ReadAllText(file.Key)));
        var warnings = Tool.Run("report --strict", Scratch["results"]).AssertSucceeded().Error;
        Assert.DoesNotMatch("warning: (?!A busy machine)", warnings);
        Assert.Contains(
            "1 of 10 runs changed", Tool.Run("compare --tolerance 1e-6", Scratch["before"], Scratch["results"])
                .Out, StringComparison.Ordinal);
    }
}
