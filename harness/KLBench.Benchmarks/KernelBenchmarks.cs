using System.Runtime.InteropServices;
using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Configs;
using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Benchmarks;

/// <summary>The shared kernels, each beside its plain version, and the memory bandwidth that bounds the large ones.</summary>
[GroupBenchmarksBy(BenchmarkLogicalGroupRule.ByCategory)]
[CategoriesColumn]
public class KernelBenchmarks
{
    private const int RunLength = 2048;
    private const int StreamLength = 50_000_000;

    private readonly Plain[] weights = [.. Enumerable.Repeat(Plain.From(0.5), RunLength)];
    private readonly Plain[] sums = new Plain[RunLength];
    private readonly Wide[] wideWeights = [.. Enumerable.Repeat(Wide.From(0.5), RunLength)];
    private readonly Wide[] wideSums = new Wide[RunLength];
    private readonly Messages<Plain> messages;
    private readonly HangingTrees trees;
    private double[] stream = [];

    public KernelBenchmarks()
    {
        FactorGraph grid = Workloads.Create("ising-20").CreateFactorGraph() ?? throw new InvalidOperationException("No graph.");
        PrunedGraph pruned = PrunedGraph.Create(grid, CancellationToken.None)
            ?? throw new InvalidOperationException("Infeasible.");
        trees = new HangingTrees(pruned);
        messages = new Messages<Plain>(pruned, trees);
    }

    [GlobalSetup(Target = nameof(Read400Megabytes))]
    public void FillStream() => stream = [.. Enumerable.Repeat(1.0, StreamLength)];

    [Benchmark(Baseline = true), BenchmarkCategory("sweep of 760 pairs")]
    public void DensePairs() => messages.UpdateInTurn(trees.Core, damping: 0);

    [Benchmark, BenchmarkCategory("sweep of 760 pairs")]
    public void EntryByEntry()
    {
        foreach (int factor in trees.Core)
        {
            messages.Propose(factor);
            messages.Commit(factor, damping: 0);
        }
    }

    [Benchmark(Baseline = true), BenchmarkCategory("scaled sum of 2,048")]
    public void Doubles() => WeightSpan.AddScaled<Plain>(Plain.One, weights, sums);

    [Benchmark, BenchmarkCategory("scaled sum of 2,048")]
    public void WideWeights() => WeightSpan.AddScaled<Wide>(Wide.One, wideWeights, wideSums);

    [Benchmark, BenchmarkCategory("bandwidth")]
    public double Read400Megabytes() => FixedOrder.Sum(stream);
}

/// <summary>Ideas that are written more than once: each special version beside the general one, on the same work.</summary>
[GroupBenchmarksBy(BenchmarkLogicalGroupRule.ByCategory)]
[CategoriesColumn]
public class TableBenchmarks
{
    private const int ChainLength = 1000;
    private const int ChainStates = 8;
    private const int DenseStates = 100;
    private const int SparseStates = 1024;
    private const int SparseRows = 4096;

    private static readonly SolverContext Context = new();

    // Σ_x A(x,y) B(x,z).
    private static readonly Join Fork = new(0, 1, [0, 1, 2], SummedCount: 1);

    private readonly PrunedGraph chain =
        Pairs(ChainStates, [.. Enumerable.Range(0, ChainLength).Select(from => (from, from + 1))]);
    private readonly PrunedGraph fork = Pairs(DenseStates, [(0, 1), (0, 2)]);
    private readonly int[] sparseStates;
    private readonly Wide[] sparseWeights = [.. Enumerable.Repeat(Wide.One, SparseRows)];
    private readonly Wide[] denseWeights;
    private readonly LogTable[] logTables;
    private readonly Plan chainPlan;
    private readonly HangingTrees chainTrees;
    private readonly Forest<Plain> forest;
    private readonly Ragged<double> noFields = new(0, _ => 0);

    public TableBenchmarks()
    {
        sparseStates = [.. Enumerable.Range(0, SparseRows).SelectMany(row => new[] { row / 4, row * 37 % SparseStates })];
        denseWeights = [.. fork.LogWeights[0].ToArray().Select(Wide.Exp)];
        logTables = LogTable.Of(fork)[^2..];
        int[] order = [.. Enumerable.Range(0, chain.VariableCount)];
        chainPlan = new Planner(new Leaves(chain), order, CancellationToken.None).Build(double.PositiveInfinity);
        chainTrees = new HangingTrees(chain);
        forest = new Forest<Plain>(ChainShape());
    }

    [Benchmark(Baseline = true), BenchmarkCategory("dense join")]
    public double DenseJoin() => JoinWithItself(DenseStates, fork.States[0], denseWeights);

    [Benchmark, BenchmarkCategory("dense join")]
    public double LogTables() => LogTable.Product(logTables).SumOut(0).LogWeights.Length;

    [Benchmark(Baseline = true), BenchmarkCategory("sparse join")]
    public double SparseJoin() => JoinWithItself(SparseStates, sparseStates, sparseWeights);

    [Benchmark, BenchmarkCategory("sparse join")]
    public double ByRowIndex()
    {
        var index = new RowIndex<int>([.. Enumerable.Range(0, SparseRows).Select(row => sparseStates[2 * row])]);
        var sums = new Dictionary<int, Wide>();
        for (int left = 0; left < SparseRows; left++)
        {
            foreach (int right in index[sparseStates[2 * left]])
            {
                int key = (sparseStates[(2 * left) + 1] * SparseStates) + sparseStates[(2 * right) + 1];
                CollectionsMarshal.GetValueRefOrAddDefault(sums, key, out _) += sparseWeights[left] * sparseWeights[right];
            }
        }

        return sums.Count;
    }

    [Benchmark(Baseline = true), BenchmarkCategory("passes over a chain")]
    public double ByJoins()
    {
        TableAlgebra<SumProduct> algebra = NewAlgebra(chainPlan.Sizes, [], out Workspace workspace);
        Leaves leaves = chainPlan.Leaves;
        List<Table> tables = [];
        foreach ((int leaf, int[] scope) in chainPlan.LeafScopes.Index())
        {
            tables.Add(algebra.Create(scope, scope, leaves.States(leaf), leaves.Weights(leaf)).Table);
        }

        foreach (Join join in chainPlan.Joins)
        {
            tables.Add(algebra.Join(join, tables[join.Left], join.Right < 0 ? algebra.One() : tables[join.Right]));
        }

        double logZ = tables[^1].WeightOf(0).Log();
        tables[^1].StartMarginal(workspace)[0] = 1;
        algebra.Distribute();
        return logZ;
    }

    [Benchmark, BenchmarkCategory("passes over a chain")]
    public double ByMessages()
    {
        var messages = new Messages<Plain>(chain, chainTrees);
        for (int index = chainTrees.Inward.Count - 1; index >= 0; index--)
        {
            messages.SendOutwards(chainTrees.Inward[index]);
        }

        return messages.LogScale;
    }

    /// <summary>Without its set-up, which a solver pays once for thousands of passes.</summary>
    [Benchmark, BenchmarkCategory("passes over a chain")]
    public double? ByForest() => forest.Solve(noFields);

    private static PrunedGraph Pairs(int size, (int First, int Second)[] pairs)
    {
        var random = new SeededRandom(1);
        var table = FactorTable.Dense([size, size], [.. Enumerable.Range(0, size * size).Select(_ => random.NextDouble())]);
        IEnumerable<Factor> factors = pairs.Select(pair => new Factor([pair.First, pair.Second], table));
        return PrunedGraph.Create(new FactorGraph(Enumerable.Repeat(size, pairs.Length + 1), factors))
            ?? throw new InvalidOperationException("Infeasible.");
    }

    private static TableAlgebra<SumProduct> NewAlgebra(int[] sizes, Join[] joins, out Workspace workspace)
    {
        workspace = new Workspace(Context, new CodePathLog());
        return new TableAlgebra<SumProduct>(sizes, SparseTables.For(sizes, joins, workspace), workspace);
    }

    private static double JoinWithItself(int size, ReadOnlySpan<int> states, Wide[] weights)
    {
        TableAlgebra<SumProduct> algebra = NewAlgebra([size, size, size], [Fork, new(2, -1, [1, 2], SummedCount: 2)], out _);
        Table left = algebra.Create([0, 1], [0, 1], states, weights).Table;
        Table right = algebra.Create([0, 2], [0, 2], states, weights).Table;
        return algebra.Join(Fork, left, right).NonZeros;
    }

    /// <summary>Each factor is a node, and the parent of the next.</summary>
    private ForestShape ChainShape()
    {
        int[] nodeNumbers = [.. Enumerable.Range(0, ChainLength)];
        ForestNode[] nodes = [.. nodeNumbers.Select(factor => new ForestNode(chain.LogWeights[factor].ToArray(), Count: 1))];
        int[] firstStates = [.. Enumerable.Range(0, ChainStates * ChainStates).Select(entry => entry / ChainStates)];
        int[] secondStates = [.. Enumerable.Range(0, ChainStates * ChainStates).Select(entry => entry % ChainStates)];
        for (int node = 1; node < ChainLength; node++)
        {
            nodes[node].Up = new Port(node, firstStates);
            nodes[node].UpRow = node - 1;
            nodes[node - 1].Inputs.Add((new Port(node - 1, secondStates), node - 1));
        }

        return new ForestShape(nodes, nodeNumbers, [], [.. Enumerable.Repeat(ChainStates, ChainLength - 1)]);
    }
}
