using KLBench.Inference;
using KLBench.Numerics;
using static KLBench.Tests.JunctionTreeModels;

namespace KLBench.Tests;

/// <summary>Both sides of every switch in a join that is done as matrix products.</summary>
public class JunctionTreeMatrixTests
{
    [Theory]
    [InlineData("32 32 31", false)]
    [InlineData("32 32 32", true)]
    [InlineData("128 4 2 32", true)]
    [InlineData("128 3 3 32", false)]
    [InlineData("4 64 2 64", true)]
    [InlineData("3 64 3 64", false)]
    public void A_join_is_matrix_products_from_32768_products_if_it_moves_few_entries(string text, bool isMatrices)
    {
        var sizes = Numbers(text);
        var graph = RandomGraph(sizes, [[0, 1], [0, .. Enumerable.Range(2, sizes.Length - 2)]]);

        JunctionTreeRun.InOrder(graph).AssertTook(CodePath.MatrixProducts, isMatrices);
    }

    [Fact]
    public void Wide_weights_stay_in_tiles() => JunctionTreeRun.InOrder(RandomGraph([32, 32, 32], Scopes("01 02"), isWide: true))
        .AssertTook(CodePath.MatrixProducts, false);

    /// <summary>Each kept variable is in one table, in the other or in both, so the stack lies anywhere among them.</summary>
    [Theory]
    [InlineData("11 10 13 3 5 2")]
    [InlineData("17 4 4 3 5 3 4")]
    [InlineData("16 2 2 2 2 2 2 2 2 2 2 2 2")]
    [InlineData("15 15 15 15")]
    public void Matrices_are_read_and_written_in_every_pattern(string text)
    {
        var sizes = Numbers(text);
        var random = new Random(sizes.Length);
        var (taken, kept) = (0, Enumerable.Range(1, sizes.Length - 1).ToArray());
        for (var trial = 0; trial < 200 && taken < 5; trial++)
        {
            var places = Array.ConvertAll(sizes, _ => random.Next(3));
            int[] Scope(int side) => [0, .. kept.Where(variable => places[variable] != side)];
            int[][] scopes = [Scope(0), Scope(1)];
            if (MatrixShape.Find(sizes, new Join(0, 1, [0, .. kept], SummedCount: 1), scopes) is not null)
            {
                // A fifth of the entries are zeros, and so are whole rows of the result.
                bool Allows(int factor, int[] states) => random.Next(5) > 0 && (states[^1] > 0 || states[0] % 2 == factor);
                var run = JunctionTreeRun.InOrder(RandomGraph(sizes, scopes, allows: Allows));
                taken += run.Taken.HasFlag(CodePath.MatrixProducts) ? 1 : 0;
            }
        }

        Assert.Equal(5, taken);
    }

    [Theory]
    [InlineData("16 64 64", "01 02")]
    [InlineData("9 5 13 7 10", "012 034")]
    [InlineData("5 6 33 7 20", "012 0134")]
    public void A_matrix_has_up_to_4096_entries_and_further_variables_go_to_the_stack(string sizes, string scopes) =>
        JunctionTreeRun.InOrder(RandomGraph(Numbers(sizes), Scopes(scopes))).AssertTook(CodePath.MatrixProducts);

    [Fact]
    public void A_side_may_be_a_product_that_was_not_stored() =>
        JunctionTreeRun.InOrder(RandomGraph([16, 9, 9, 7, 8], Scopes("012 023 0124")))
            .AssertTook(CodePath.MatrixProducts | CodePath.FusedProduct);

    /// <summary>Any table may lack any variable, a summed one included.</summary>
    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    public void Joins_of_several_tables_in_random_shapes_match_the_definition(int tableCount)
    {
        var random = new Random(tableCount);
        for (var found = 0; found < 12;)
        {
            int[] sizes = [.. Enumerable.Range(0, random.Next(4, 10)).Select(_ => random.Next(2, 12))];
            var join = new Join(0, 1, [.. Enumerable.Range(0, sizes.Length)], SummedCount: random.Next(1, 3));
            int[][] scopes = [.. Enumerable.Range(0, tableCount).Select(_ => Array.FindAll(join.Scope, _ => random.Next(5) < 3))];
            var isCovered = !join.Scope.Except(scopes.SelectMany(scope => scope)).Any();
            if (isCovered && sizes.SizeOf(join.Scope) < 1.2e6 && MatrixShape.Find(sizes, join, scopes) is not null)
            {
                AssertMatchesDefinition(sizes, join, scopes, random);
                found++;
            }
        }
    }

    [Theory]
    [InlineData("16 31 32 32", "012 013", false, false)]
    [InlineData("16 32 32 32", "012 013", true, false)]
    [InlineData("16 32 32 32", "013 023", false, false)]
    [InlineData("16 37 48 32", "012 03", true, true)]
    public void The_stack_is_shared_over_threads_from_524288_products(string sizes, string scopes, bool isShared, bool copies) =>
        JunctionTreeRun.InOrder(RandomGraph(Numbers(sizes), Scopes(scopes)))
            .AssertTook(CodePath.MatrixProducts)
            .AssertTook(CodePath.SharedStack, isShared)
            .AssertTook(CodePath.MarginalCopies, copies);

    private static void AssertMatchesDefinition(int[] sizes, Join join, int[][] scopes, Random random)
    {
        var workspace = new Workspace(new SolverContext { Threads = 2 }, new CodePathLog());
        double[] Draw(int[] scope) => [.. Enumerable.Range(0, (int)sizes.SizeOf(scope)).Select(_ => random.Next(9) / 8.0)];
        DenseTable Table(int[] scope, double[] values) => new(scope, values, Wide.One, Extremes.Of(values), workspace.Log);
        var inputs = Array.ConvertAll(scopes, scope => Table(scope, Draw(scope)));
        var sum = new DenseJoin<SumProduct>(sizes, join, inputs, workspace);
        var maximum = new DenseJoin<MaxProduct>(sizes, join, inputs, workspace);
        var sums = ((DenseTable)sum.Result).Values;

        // With the result itself as its marginal, each product is its own probability.
        sums.CopyTo(sum.Result.StartMarginal(workspace), 0);
        sum.Distribute();

        var (totals, maxima) = (new double[sums.Length], new double[sums.Length]);
        var marginals = Array.ConvertAll(inputs, input => new double[input.Length]);
        var (states, entries) = (new int[sizes.Length], new int[inputs.Length]);
        for (var (joint, count) = (0, sizes.SizeOf(join.Scope)); joint < count; joint++)
        {
            for (int variable = sizes.Length - 1, rest = joint; variable >= 0; variable--)
            {
                (rest, states[variable]) = Math.DivRem(rest, sizes[variable]);
            }

            var product = 1.0;
            for (var table = 0; table < inputs.Length; table++)
            {
                entries[table] = scopes[table].Aggregate(0, (entry, variable) => (entry * sizes[variable]) + states[variable]);
                product *= inputs[table].Values[entries[table]];
            }

            totals[joint % sums.Length] += product;
            maxima[joint % sums.Length] = Math.Max(maxima[joint % sums.Length], product);
            for (var table = 0; table < inputs.Length; table++)
            {
                marginals[table][entries[table]] += product;
            }
        }

        // Eighths multiply and add without rounding.
        Assert.True(workspace.Log.Taken.HasFlag(CodePath.MatrixProducts));
        Assert.True(totals.SequenceEqual(sums));
        Assert.Equal(totals.Count(total => total > 0), sum.Result.NonZeros);
        Assert.True(maxima.SequenceEqual(((DenseTable)maximum.Result).Values));
        Assert.All(inputs.Zip(marginals), pair => Assert.True(pair.Second.SequenceEqual(pair.First.Marginal)));
    }
}
