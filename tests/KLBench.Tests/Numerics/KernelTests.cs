using System.Diagnostics;
using System.Text.Json.Nodes;
using KLBench.Harness;
using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Tests;

/// <summary>Each tuned kernel against its plain version.</summary>
public class KernelTests
{
    [Theory]
    [InlineData(0, 0, 2)]
    [InlineData(1, 0.3, 2)]
    [InlineData(2, 0, 11)]
    [InlineData(3, 0.3, 11)]
    public void A_dense_pair_is_updated_as_it_is_entry_by_entry(int seed, double damping, int mostStates)
    {
        var random = new SeededRandom(seed);
        var builder = new FactorGraphBuilder();
        int[] variables = [.. Enumerable.Range(0, 6).Select(_ => builder.AddVariable(2 + random.Next(mostStates - 1)))];
        foreach (var (first, second) in variables.SelectMany(first =>
            variables.Where(second => second != first).Select(second => (first, second))))
        {
            int[] sizes = [builder.Sizes[first], builder.Sizes[second]];
            builder.AddFactor(
                FactorTable.Dense(sizes, [.. Enumerable.Range(0, sizes[0] * sizes[1]).Select(_ => 3 * random.NextDouble())]),
                first,
                second);
        }

        var graph = PrunedGraph.Create(new FactorGraph(builder.Sizes, builder.Factors), CancellationToken.None);
        var trees = new HangingTrees(graph);
        var (tuned, plain) = (new Messages<Plain>(graph, trees), new Messages<Wide>(graph, trees));
        for (var sweep = 0; sweep < 3; sweep++)
        {
            tuned.UpdateInTurn(trees.Core, damping);
            plain.UpdateInTurn(trees.Core, damping);
        }

        Assert.All(variables, variable => Close.Values(
            [.. plain.Belief(variable).ToArray().Select(weight => weight.ToDouble())],
            [.. tuned.Belief(variable).ToArray().Select(weight => weight.ToDouble())]));
    }

    [Fact]
    public void Joins_that_are_shared_over_threads_give_the_same_digits_on_any_number_of_them()
    {
        var graph = Product.Create("ising side=17 kind=mixed").CreateFactorGraph();
        var (one, three) = (graph.Solve("jt"), graph.Solve("jt", new SolverContext { Threads = 3 }));
        Assert.Equal(one.LogZ, three.LogZ);
        Assert.Equal(one.Marginals, three.Marginals);

        // A marginal is also a ratio of two values of Z, which need no way down.
        var upOnly = new SolverContext { Wanted = Answers.LogZ };
        Assert.All(new[] { 0, 120, 255 }, variable =>
            Assert.Equal(
                Math.Exp(graph.WithEvidence([(variable, 0)]).Solve("jt", upOnly).LogZ.Value - one.LogZ.Value),
                one.Marginals[variable][0],
                1e-9));
    }

    [SkippableTheory]
    [InlineData("blocks-world n=8 m=6 --solver exact")]
    [InlineData("ising side=6 --solver bp")]
    [InlineData("ising side=9 --solver jt")]
    [InlineData("linear-quadratic steps=4 --solver path-integral")]
    public void Without_vector_instructions_the_answer_is_the_same(string line)
    {
        Lab.Slow();
        var start = new ProcessStartInfo(Subprocess.Self[0], [.. Subprocess.Self[1..], "solve", "--json", .. line.Split(' ')])
        {
            RedirectStandardOutput = true,
            Environment = { ["DOTNET_EnableHWIntrinsic"] = "0" },
        };
        using var portable = Process.Start(start);
        var expected = (double)Tool.Run($"solve --json {line}").Json["logZ"];
        Assert.Equal(expected, (double)JsonNode.Parse(portable.StandardOutput.ReadToEnd())["logZ"], 1e-9);
    }
}
