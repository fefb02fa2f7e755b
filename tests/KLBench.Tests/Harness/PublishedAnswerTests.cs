using System.Text.Json.Nodes;
using KLBench.Formats;
using KLBench.Harness;
using KLBench.Reports;

namespace KLBench.Tests;

/// <summary>How far an answer beside a model is trusted.</summary>
public sealed class PublishedAnswerTests : Lab
{
    // Three variables that each want to differ from the others, so that bp is off. Z = 2 + 6 · 81.
    private const string Triangle = "MARKOV 3 2 2 2 3 2 0 1 2 1 2 2 0 2 4 1 9 9 1 4 1 9 9 1 4 1 9 9 1";
    private const string Status = "STATUS\ntrue: Consistent evidence\n";

    private static readonly double LogZ = Math.Log(488);

    public PublishedAnswerTests() => Scratch.Write("m.uai", Triangle);

    [Fact]
    public void A_written_estimate_is_never_certain()
    {
        Solve("bp", "--write-pr", Scratch["m.uai.PR"], "--write-mar", Scratch["m.uai.MAR"]);

        var (rough, exact) = (Solve("mf"), Solve("jt"));
        Run("solvers = ['bp', 'wmb', 'jt']\n[[matrix]]\nfiles = 'm.uai'", "out", "--strict").AssertSucceeded();

        Assert.Matches(@"^PR\n[\d.]+\n# estimate\s+$", File.ReadAllText(Scratch["m.uai.PR"]));
        Assert.Contains("not known to be exact", (string)rough["referenceCaveat"], StringComparison.Ordinal);
        Assert.Equal(0, (double)rough["logZErrorAtLeast"]);
        Assert.All(["conflict", "logZError", "maxMarginalError"], field => Assert.Null(exact[field]));
        Assert.All(Rows(), row => Assert.Equal(("jt", ""), (row["reference"], row["referenceCaveat"])));
    }

    [Fact]
    public void A_written_exact_answer_is_certain_even_beside_estimated_marginals()
    {
        Solve("jt", "--write-pr", Scratch["m.uai.PR"]);
        Solve("mf", "--write-mar", Scratch["m.uai.MAR"]);

        var json = Solve("bp");

        Assert.Equal((double)json["logZ"] - LogZ, (double)json["logZError"], 1e-9);
        Assert.All(["referenceCaveat", "marginalReference"], field => Assert.Null(json[field]));
    }

    [Theory]
    [InlineData($"PR\n59.117065 (4.723e+25)\n{Status}", 59.117065)]
    [InlineData($"PR\r\n-2.551383 (7.797375e-02)\r\n{Status}MAR\n1 2 0.500000 0.500000\n", -2.551383)]
    [InlineData($"PR\n1395.990000 (inf)\n{Status}", 1395.99)]
    [InlineData("PR\n-800.500000 (0.000000e+00)\nSTATUS\nfalse: Inconsistent evidence or underflow\n", -800.5)]
    [InlineData("PR\n2.000000 (7.389056e+00)\n", 2)]
    [InlineData("PR\n2.000000 (100)\n", 4.605170185988092)]
    public void Merlins_log_is_natural_and_not_certain(string text, double logZ)
    {
        var path = Scratch.Write("m.uai.PR", text);
        var graph = ModelFile.Read(Scratch["m.uai"]).Graph;

        var claim = ModelSource.Find("m", Scratch["m.uai"]).ReadPublished(graph.Sizes);

        Assert.Equal(logZ, claim.LogZ.Value, 1e-9);
        Assert.NotNull(claim.Caveat);
        Assert.Equal(logZ, AnswerFiles.Read(path, graph, KLBench.Answers.LogZ, logBase: 10, mayBeCut: false).LogZ.Value, 1e-9);
    }

    [Fact]
    public void Merlins_answer_stays_uncertain_in_stored_records()
    {
        const string Answer = $"PR\n2.000000 (7.389056e+00)\n{Status}";
        Scratch.Write("m.uai.PR", Answer);
        Scratch.Write("m.uai.MAR", $"{Answer}MAR\n3 2 0.900000 0.100000 2 0.500000 0.500000 2 0.500000 0.500000\n");

        Run("solvers = ['stating:log-z=6.5,lower=6,uniform=true']\n[[matrix]]\nfiles = 'm.uai'").AssertSucceeded();

        var errors = Assert.Single(Results.Read(Scratch["out"], Assert.Fail).Records).Errors;
        Assert.Equal((4.5, 6, null, null), (errors.LogZ, errors.KnownLower, errors.KnownUpper, errors.Conflict));
        Assert.Equal(0.4, errors.MaxMarginal.Value, 1e-9);
        Assert.EndsWith("It lies outside certain bounds.", errors.ReferenceCaveat, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("152.617", 152.61749, 0)]
    [InlineData("152.617", 152.61651, 0)]
    [InlineData("152.617", 152.618, 0.001)]
    [InlineData("1311.98 # by hand (twice)", 1311.984, 0)]
    [InlineData("0", -0.01, -0.01)]
    public void An_answer_that_rounds_to_the_published_one_has_no_error(string published, double log10, double error)
    {
        Scratch.Write("m.uai.PR", $"PR\n{published}\n");
        var result = new RunResult { Status = SolveStatus.Converged, LogZ = log10 * Math.Log(10) };

        var errors = Errors.Measure(result, Truth.From([ModelSource.Find("m", Scratch["m.uai"]).ReadPublished([2, 2, 2])]));

        Assert.Null(errors.ReferenceCaveat);
        Assert.Equal(error * Math.Log(10), errors.LogZ.Value, 1e-9);
        Assert.Equal(errors.LogZ, StoredErrors.From(errors).Restore().OfEstimate(result.LogZ));
    }

    [Theory]
    [InlineData("0.333 0.667", 0)]
    [InlineData("0.335 0.665", 0.335 - (1.0 / 3))]
    [InlineData("0.3 0.7", 0.1 / 3)]
    public void Marginals_that_round_to_the_published_ones_have_no_error(string published, double error)
    {
        Scratch.Write("m.uai.MAR", $"MAR 1 2 {published}");
        var result = new RunResult { Status = SolveStatus.Converged, Marginals = [[1.0 / 3, 2.0 / 3]] };

        var errors = Errors.Measure(result, Truth.From([ModelSource.Find("m", Scratch["m.uai"]).ReadPublished([2])]));

        Assert.Equal(error, errors.MaxMarginal.Value, 1e-9);
        Assert.Equal(error == 0, errors.MeanHellinger == 0);
    }

    private JsonNode Solve(string solver, params string[] more) =>
        Tool.Run($"solve --json --strict --solver {solver}", [Scratch["m.uai"], .. more]).AssertSucceeded().Json;
}
