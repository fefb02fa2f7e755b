using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Configs;
using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Benchmarks;

/// <summary>Dense joins of <c>jt</c>, up and down, without fresh pages, each beside its <see cref="Limit"/>.</summary>
[GroupBenchmarksBy(BenchmarkLogicalGroupRule.ByCategory)]
[CategoriesColumn]
public class JoinKernels
{
    private const string Alike = "two tables of 24 bits";
    private const string Sweep = "a front of 24 bits moves on";
    private const string Matrices = "6 variables of 16 states";

    private static readonly Lazy<Case> AlikeCase = new(() => new Case(2, 24, _ => true, _ => true));
    private static readonly Lazy<Case> SweepCase = new(() => new Case(2, 25, at => at < 24, at => at is 0 or >= 23));
    private static readonly Lazy<Case> MatrixCase =
        new(() => new Case(16, 6, at => at is not (1 or 4), at => at is not (2 or 5)));

    [Benchmark(Baseline = true), BenchmarkCategory(Alike)]
    public void AlikeJoin() => AlikeCase.Value.Run();

    [Benchmark, BenchmarkCategory(Alike)]
    public double AlikeTraffic() => Limit.Stream(AlikeCase.Value.Bytes);

    [Benchmark(Baseline = true), BenchmarkCategory(Sweep)]
    public void SweepJoin() => SweepCase.Value.Run();

    [Benchmark, BenchmarkCategory(Sweep)]
    public double SweepTraffic() => Limit.Stream(SweepCase.Value.Bytes);

    [Benchmark(Baseline = true), BenchmarkCategory(Matrices)]
    public void MatrixJoin() => MatrixCase.Value.Run();

    /// <summary>As matrix products it would be one on the way up, and two on the way down.</summary>
    [Benchmark, BenchmarkCategory(Matrices)]
    public double MatrixArithmetic() => Limit.MultiplyAdd(3 * MatrixCase.Value.Products);

    /// <summary>Sums out the first of some variables, of which each table has some.</summary>
    private sealed class Case
    {
        private readonly Workspace workspace = new(new SolverContext(), new CodePathLog());
        private readonly int[] sizes;
        private readonly Join join;
        private readonly DenseTable left;
        private readonly DenseTable right;

        public Case(int size, int variables, Func<int, bool> isLeft, Func<int, bool> isRight)
        {
            sizes = [.. Enumerable.Repeat(size, variables)];
            join = new Join(0, 1, [.. Enumerable.Range(0, variables)], SummedCount: 1);
            (left, right) = (Table([.. join.Scope.Where(isLeft)]), Table([.. join.Scope.Where(isRight)]));
        }

        public double Products => sizes.SizeOf(join.Scope);

        /// <summary>Every table is passed over once on the way up, and once with its marginal on the way down.</summary>
        public double Bytes => 3.0 * sizeof(double) * (left.Length + right.Length + sizes.SizeOf(join.Kept));

        public void Run()
        {
            var algebra = new TableAlgebra<SumProduct>(sizes, SparseTables.For(sizes, [], workspace), workspace);
            algebra.Join(join, left, right).StartMarginal(workspace);
            algebra.Distribute();
            foreach (DenseTable table in (DenseTable[])[left, right])
            {
                double[] marginal = table.Marginal;
                workspace.Give(ref marginal);
            }
        }

        private DenseTable Table(int[] scope)
        {
            double[] values = workspace.TakeDirty<double>(sizes.SizeOf(scope));
            Array.Fill(values, 0.5);
            return new DenseTable(scope, values, Wide.One, Extremes.Of(values), workspace.Log);
        }
    }
}
