using System.Globalization;
using KLBench.Formats;

namespace KLBench.Tests;

/// <summary>Models with known answers: the edge cases shipped with the tests, and the public corpus in KLBENCH_CORPUS.</summary>
public class CorpusTests
{
    private const string LoopyEdgeModel = "sprinkler.uai";

    private static readonly string EdgeFolder = Path.Combine(AppContext.BaseDirectory, "Data", "edge");

    public static TheoryData<string> EdgeModels =>
        [.. Directory.GetFiles(EdgeFolder).Where(ModelFile.IsModelName).Select(Path.GetFileName)];

    public static TheoryData<string> EdgeTrees => [.. EdgeModels.Cast<string>().Where(name => name != LoopyEdgeModel)];

    [Theory]
    [MemberData(nameof(EdgeModels))]
    public void The_junction_tree_is_exact_on_the_edge_cases(string name) => AssertAnswer(Path.Combine(EdgeFolder, name), "jt");

    [Theory]
    [MemberData(nameof(EdgeTrees))]
    public void Belief_propagation_is_exact_on_the_edge_cases_that_are_trees(string name) =>
        AssertAnswer(Path.Combine(EdgeFolder, name), "bp");

    [Fact]
    public void Belief_propagation_reaches_the_plain_fixed_point_on_the_edge_case_with_a_loop()
    {
        var graph = Read(Path.Combine(EdgeFolder, LoopyEdgeModel));

        var solution = graph.Solve("bp:tolerance=1e-12");

        Assert.Equal((SolveStatus.Converged, false), (solution.Status, solution.IsExact));
        Close.Rows(PlainBeliefs(graph), solution.Marginals);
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
            Soundness.Assert(graph, solution, solver.Answers.HasFlag(Answers.FactorMarginals));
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

    /// <summary>Sum-product from its equations, for a few hundred sweeps.</summary>
    private static double[][] PlainBeliefs(FactorGraph graph)
    {
        var messages = (from factor in graph.Factors from variable in factor.Scope.ToArray() select (factor, variable))
            .ToDictionary(edge => edge, edge => Enumerable.Repeat(1.0, graph.Sizes[edge.variable]).ToArray());
        double Cavity(Factor without, int variable, int state) => messages
            .Where(edge => edge.Key.variable == variable && edge.Key.factor != without)
            .Aggregate(graph.Evidence.GetValueOrDefault(
                variable, state) == state ? 1.0 : 0, (product, edge) => product * edge.Value[state]);
        static double[] Normalised(IEnumerable<double> weights) => [.. weights.Select(weight => weight / weights.Sum())];
        foreach (var (factor, variable) in Enumerable.Repeat(messages.Keys.ToArray(), 300).SelectMany(edges => edges))
        {
            var (sums, scope, states) = (new double[graph.Sizes[variable]], factor.Scope.ToArray(), new int[factor.Scope.Length]);
            for (var entry = 0; entry < factor.Table.LogWeights.Length; entry++)
            {
                factor.Table.GetStates(entry, states);
                sums[states[Array.IndexOf(scope, variable)]] += scope.Zip(states).Where(other => other.First != variable)
                    .Aggregate(Math.Exp(
                        factor.Table.LogWeights[entry]), (product, other) => product * Cavity(factor, other.First, other.Second));
            }

            messages[(factor, variable)] = Normalised(sums);
        }

        return [.. graph.Sizes.Select(
            (size, variable) => Normalised(Enumerable.Range(0, size).Select(state => Cavity(null, variable, state))))];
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
