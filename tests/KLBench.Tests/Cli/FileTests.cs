using System.Globalization;

namespace KLBench.Tests;

public sealed class FileTests : IDisposable
{
    private readonly Scratch scratch = new();
    private readonly string model;

    public FileTests() => model = scratch.Write("models/a.uai", Samples.Uai);

    [Theory]
    [InlineData("models/a.uai.evid")]
    [InlineData("models/a.evid")]
    public void Evidence_beside_a_model_is_used_and_named_unless_overridden(string name)
    {
        scratch.Write(name, "1 0 0");
        var json = Tool.Run("solve --solver jt --json", model).AssertSucceeded().Json;
        Assert.Equal(Math.Log(0.25), (double)json["logZ"], 1e-12);
        Assert.Equal("[[1,0],[0.5,0.5,0]]", json["marginals"].ToJsonString());
        Assert.Contains(Path.GetFileName(name), Tool.Run("solve --solver jt", model).Out, StringComparison.Ordinal);
        Assert.Equal(Math.Log(1.75), (double)Tool.Run("solve --solver jt --json --evidence none", model).Json["logZ"], 1e-12);
    }

    [Fact]
    public void Errors_are_measured_against_a_published_answer_over_unobserved_variables()
    {
        scratch.Write("models/a.uai.evid", "1 0 0");
        scratch.Write("models/a.uai.PR", "PR\n-1\n");
        scratch.Write("models/a.uai.MAR", "MAR\n1\n2 2 1 0 3 1 0 0\n");
        var json = Tool.Run("solve --solver bp --json", model).AssertSucceeded().Json;
        Assert.Equal(Math.Log(2.5), (double)json["logZError"], 1e-12);
        Assert.Equal(0.5, (double)json["maxMarginalError"], 1e-12);
        Assert.Equal(Math.Sqrt(1 - Math.Sqrt(0.5)), (double)json["meanHellingerError"], 1e-12);
        Assert.Null(Tool.Run("solve --solver bp --json", model, "--evidence", scratch.Write("other", "1 0 1")).Json["logZError"]);
    }

    [Fact]
    public void Written_answers_are_picked_up_by_an_experiment()
    {
        Tool.Run("export ising side=4 --out", scratch["models/b.fg"]).AssertSucceeded();
        Tool.Run(
            "solve --solver jt",
            scratch["models/b.fg"],
            "--write-pr",
            scratch["models/b.fg.PR"],
            "--write-mar",
            scratch["models/b.fg.MAR"]);
        var experiment = scratch.Write("files.toml", "seeds = 5\nsolvers = ['bp', 'exact']\n[[matrix]]\nfiles = 'models/*'");
        var tool = Tool.Run("run", experiment, "--out", scratch["out"]).AssertSucceeded();

        var rows = Tool.ReadCsv(scratch["out/runs.csv"]);
        Assert.Equal(["models/a.uai", "models/a.uai", "models/b.fg", "models/b.fg"], rows.Select(row => row["instance"]));
        Assert.Equal(["converged", "unsupported", "converged", "unsupported"], rows.Select(row => row["status"]));
        Assert.Contains("exact needs the chain view", tool.Error, StringComparison.Ordinal);
        var error = Product.Create("ising side=4")
            .Solve("bp").Solution.LogZ - Product.Create("ising side=4")
            .Solve("jt").Solution.LogZ;
        Assert.Equal(error.Value, double.Parse(rows[2]["logZError"], CultureInfo.InvariantCulture), 1e-9);
        Assert.Equal(("published", ""), (rows[2]["reference"], rows[0]["logZError"]));
    }

    [Theory]
    [InlineData("figure-7@0.001", "uai")]
    [InlineData("steep-cost", "fg")]
    [InlineData("wide-tree-6-4", "uai.gz")]
    public void An_exported_problem_keeps_its_Z(string name, string extension)
    {
        var reference = Reference.Named(name);
        Tool.Run($"export {reference.Line} --out", scratch[$"x.{extension}"]).AssertSucceeded();
        Assert.Equal(
            reference.LogZ.Value, (double)Tool.Run("solve --solver jt --json", scratch[$"x.{extension}"]).Json["logZ"], 1e-8);
    }

    [Fact]
    public void Bad_uses_of_files_are_refused()
    {
        Tool.Run("solve missing.uai --solver jt").AssertRefused("missing.uai: there is no such file");
        Tool.Run("solve notes.txt --solver jt").AssertRefused(".uai, .fg, .xml");
        Tool.Run("solve --solver jt", model, "T=3").AssertRefused("takes no parameters");
        Tool.Run("solve ising --solver jt --evidence x").AssertRefused("goes with a model file");
        Tool.Run("export ising --out", scratch["x.bif"]).AssertRefused("must end in .uai or .fg");
        Tool.Run("export", model, "--out", model).AssertRefused("is an input");
        Tool.Run("run", scratch.Write("e.toml", "solvers = ['jt']\n[[matrix]]\nfiles = '*.fg'"), "--out", scratch["out"])
            .AssertRefused("line 3", "matches '*.fg'");
    }

    public void Dispose() => scratch.Dispose();
}
