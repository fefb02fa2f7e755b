using KLBench.Harness;

namespace KLBench.Tests;

public class SolutionCheckTests
{
    [Fact]
    public void A_malformed_answer_for_a_chain_is_stopped()
    {
        var chain = Product.Create("blocks-world initial=1,0 T=1").CreateChain();
        var good = chain.Solve();
        double[] half = [0.5, 0.5];
        double[][][][] marginals =
            [[[half, half]], [[half], [half]], [[half, [1]], [half, [1]]], [[half, half], [half, [2, 5]]], [null, null]];

        SolutionCheck.Verify(good, chain);
        Assert.All(marginals, bad => Assert.Throws<InvalidDataException>(
            () => SolutionCheck.Verify(good with { Marginals = bad }, chain)));
        Assert.Throws<InvalidDataException>(() => SolutionCheck.Verify(good with { Policy = new Doubling(good.Policy) }, chain));
    }

    [Fact]
    public void A_malformed_answer_for_a_graph_is_stopped()
    {
        var graph = new FactorGraph([2, 2], [new Factor([0], FactorTable.Dense([2], [0, 0]))]).WithEvidence([(1, 1)]);
        var good = graph.Solve("jt") with { MostProbable = [0, 1], Samples = [[1, 1]] };
        FactorGraphSolution[] malformed =
        [
            good with { Marginals = [[2, 5], [0, 1]] },
            good with { Marginals = [[0, 0], [0, 1]] },
            good with { Marginals = [null, [0, 1]] },
            good with { FactorMarginals = [[0.2, 0.2]] },
            good with { MarginalStandardErrors = [[0.1]] },
            good with { MostProbable = [0] },
            good with { MostProbable = [0, 0] },
            good with { Samples = [[2, 1]] },
            good with { Status = SolveStatus.Infeasible },
        ];

        SolutionCheck.Verify(good, graph);
        Assert.All(malformed, bad => Assert.Throws<InvalidDataException>(() => SolutionCheck.Verify(bad, graph)));
    }

    private sealed class Doubling(IPolicy policy) : IPolicy
    {
        public double CostToGo(int time, ReadOnlySpan<int> state) => policy.CostToGo(time, state);

        public double[] MoveProbabilities(int time, int agent, ReadOnlySpan<int> state) =>
            Array.ConvertAll(policy.MoveProbabilities(time, agent, state), probability => 2 * probability);
    }
}
