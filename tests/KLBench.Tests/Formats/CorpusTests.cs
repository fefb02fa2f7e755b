using System.Globalization;
using KLBench.Formats;

namespace KLBench.Tests;

/// <summary>Models with known answers: the edge cases shipped with the tests, and the public corpus in KLBENCH_CORPUS.</summary>
public class CorpusTests
{
    private static readonly string EdgeFolder = Path.Combine(AppContext.BaseDirectory, "Data", "edge");

    public static TheoryData<string> EdgeModels =>
        [.. Directory.GetFiles(EdgeFolder).Where(ModelFile.IsModelName).Select(Path.GetFileName)];

    [Theory]
    [MemberData(nameof(EdgeModels))]
    public void The_junction_tree_is_exact_on_the_edge_cases(string name) => AssertAnswer(Path.Combine(EdgeFolder, name), "jt");

    [Theory]
    [MemberData(nameof(EdgeModels))]
    public void Belief_propagation_is_exact_on_the_edge_cases_that_are_trees(string name)
    {
        if (name != "sprinkler.uai")
        {
            AssertAnswer(Path.Combine(EdgeFolder, name), "bp");
        }
    }

    [Theory]
    [MemberData(nameof(EdgeModels))]
    public void Every_solver_is_sound_on_the_edge_cases(string name)
    {
        var graph = Read(Path.Combine(EdgeFolder, name));
        foreach (var solver in Product.Host.Solvers.OfType<IFactorGraphSolver>().Where(solver => solver.Name != "external"))
        {
            var solution = graph.Solve(solver.Name);
            Assert.Equal(name == "impossible-evidence.uai", solution.Status == SolveStatus.Infeasible);
            Soundness.Assert(graph, solution);
        }
    }

    [SkippableTheory]
    [InlineData("bif")]
    [InlineData("fg")]
    [InlineData("uai")]
    public void The_junction_tree_matches_the_corpus(string folder)
    {
        var models = Directory.GetFiles(Path.Combine(Corpus.Folder(), folder)).Where(ModelFile.IsModelName).ToArray();
        Assert.NotEmpty(models);

        // or_chain_10 is Promedus_11 with its evidence in the other layout.
        Assert.All(
            models, path => AssertAnswer(path, "jt", path.Replace("or_chain_10.fg", "Promedus_11", StringComparison.Ordinal)));
    }

    private static FactorGraph Read(string path) => ModelFile.Read(path, ModelFile.FindBeside(path, ".evid")).Graph;

    private static void AssertAnswer(string path, string solver, string answered = null)
    {
        var solution = Read(path).Solve(solver);
        var logZ = File.ReadAllText(ModelFile.FindBeside(answered ?? path, ".PR")).Split()[1];
        if (logZ == "-inf")
        {
            Close.LogZ(null, solution);
            return;
        }

        // Published answers have six digits, and computed ones have twelve or more.
        var isPublished = path.Contains($"uai{Path.DirectorySeparatorChar}", StringComparison.Ordinal) && logZ.Length < 10;
        void AssertClose(string written, double actual)
        {
            var expected = double.Parse(written, CultureInfo.InvariantCulture);
            var lastDigit = expected == 0 ? 1e-300 : Math.Pow(10, Math.Floor(Math.Log10(Math.Abs(expected))) - 5);
            Assert.Equal(expected, actual, isPublished ? lastDigit : 1e-9);
        }

        Assert.Equal(SolveStatus.Converged, solution.Status);
        AssertClose(logZ, solution.LogZ.Value / Math.Log(10));
        if (ModelFile.FindBeside(answered ?? path, ".MAR") is { } marginals)
        {
            var words = File.ReadAllText(marginals).Split((char[])null, StringSplitOptions.RemoveEmptyEntries)[2..];
            var found = solution.Marginals.SelectMany(marginal => marginal.Prepend(marginal.Length)).ToArray();
            Assert.Equal(words.Length, found.Length);
            Assert.All(words.Zip(found), pair => AssertClose(pair.First, pair.Second));
        }
    }
}
