using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Tests;

public sealed class TableAlgebraTests
{
    private const int Size = 30;

    /// <summary>Two tables over x and y. First x is eliminated with a weight, and then y is summed.</summary>
    [Theory]
    [InlineData(1, 1, 1)]
    [InlineData(1, 0.25, 1)]
    [InlineData(1, 0.25, 900)]
    [InlineData(1, 3, 900)]
    [InlineData(17, 0.25, 1)]
    [InlineData(37, 0.25, 1)]
    [InlineData(37, 0.001, 900)]
    public void Weighted_sums_and_their_marginals_match_the_formula(int nonZeroEvery, double weight, double span)
    {
        var random = new Random(nonZeroEvery);
        int[] cells = [.. Enumerable.Range(0, Size * Size).Where(cell => cell % nonZeroEvery == 0)];
        var first = cells.ToDictionary(cell => cell, _ => -span * random.NextDouble());
        var second = cells.ToDictionary(cell => cell, _ => random.NextDouble());
        var messages = cells.GroupBy(cell => cell % Size).ToDictionary(
            column => column.Key,
            column => weight * Trajectories.LogSum(column.Select(cell => (first[cell] + second[cell]) / weight)));
        var logZ = Trajectories.LogSum(messages.Values);

        int[] sizes = [Size, Size];
        Join[] joins = [new(0, 1, [0, 1], SummedCount: 1), new(2, -1, [1], SummedCount: 1)];
        var workspace = new Workspace(new SolverContext(), new CodePathLog());
        var algebra = new TableAlgebra<SumProduct>(sizes, SparseTables.For(sizes, joins, workspace), workspace);
        int[] states = [.. cells.SelectMany(cell => new[] { cell / Size, cell % Size })];
        var left = algebra.Create([0, 1], [0, 1], states, [.. cells.Select(cell => Wide.Exp(first[cell]))]);
        var right = algebra.Create([0, 1], [0, 1], states, [.. cells.Select(cell => Wide.Exp(second[cell]))]);
        var root = algebra.Join(joins[1], algebra.WeightedJoin(joins[0], left.Table, right.Table, weight), algebra.One());
        Assert.Equal(logZ, root.WeightOf(0).Log(), 1e-10);
        Assert.Equal(nonZeroEvery == 37, workspace.Log.Taken.HasFlag(CodePath.SparseJoin));

        root.StartMarginal(workspace)[0] = 1;
        algebra.Distribute();
        foreach (var (index, cell) in cells.Index())
        {
            var message = messages[cell % Size];
            var expected = Math.Exp(message - logZ + ((first[cell] + second[cell] - message) / weight));
            Assert.Equal(expected, left.Table.Marginal[left.Entries[index]], 1e-9);
        }
    }
}
