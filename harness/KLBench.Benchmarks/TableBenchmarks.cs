using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Configs;
using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Benchmarks;

/// <summary>Ideas that are written more than once: each special version beside the general one, on the same work.</summary>
[GroupBenchmarksBy(BenchmarkLogicalGroupRule.ByCategory)]
[CategoriesColumn]
public class TableBenchmarks
{
    private const int ChainLength = 1000;
    private const int ChainStates = 8;
    private const int DenseStates = 100;

    private static readonly SolverContext Context = new();

    // Σ_x A(x,y) B(x,z).
    private static readonly Join Fork = new(0, 1, [0, 1, 2], SummedCount: 1);

    private readonly PrunedGraph chain =
        Pairs(ChainStates, [.. Enumerable.Range(0, ChainLength).Select(from => (from, from + 1))]);
    private readonly PrunedGraph fork = Pairs(DenseStates, [(0, 1), (0, 2)]);
    private readonly Wide[] denseWeights;
    private readonly LogTable[] logTables;
    private readonly Plan chainPlan;
    private readonly HangingTrees chainTrees;
    private readonly Forest forest;
    private readonly Messages<Wide> wideMessages;
    private readonly TreeConditionals conditionals;
    private readonly Ragged<double> variableMarginals;
    private readonly Ragged<double> factorMarginals;
    private readonly Ragged<double> noFields = new(0, _ => 0);

    public TableBenchmarks()
    {
        denseWeights = [.. fork.LogWeights[0].ToArray().Select(Wide.Exp)];
        logTables = LogTable.Of(fork)[^2..];
        int[] order = [.. Enumerable.Range(0, chain.VariableCount)];
        chainPlan = new Planner(new Leaves(chain), order, CancellationToken.None).Build(double.PositiveInfinity);
        chainTrees = new HangingTrees(chain);
        forest = new Forest(ChainShape());
        wideMessages = new Messages<Wide>(chain, chainTrees);
        conditionals = new TreeConditionals(chain, chainTrees, wideMessages.Fields);
        variableMarginals = chain.Unary.Like<double>();
        variableMarginals.Values.AsSpan().Fill(1.0 / ChainStates);
        factorMarginals = chain.LogWeights.Like<double>();
    }

    [Benchmark(Baseline = true), BenchmarkCategory("dense join")]
    public double DenseJoin() => JoinWithItself(DenseStates, fork.States[0], denseWeights);

    [Benchmark, BenchmarkCategory("dense join")]
    public double LogTables() => LogTable.Product(logTables).SumOut(0).LogWeights.Length;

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

    /// <summary>The messages alone, without the marginals that would follow from them.</summary>
    [Benchmark(Baseline = true), BenchmarkCategory("passes outwards")]
    public void OutwardMessages()
    {
        for (int index = chainTrees.Inward.Count - 1; index >= 0; index--)
        {
            wideMessages.SendOutwards(chainTrees.Inward[index]);
        }
    }

    [Benchmark, BenchmarkCategory("passes outwards")]
    public void ByConditionals() => conditionals.Spread(variableMarginals, factorMarginals);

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
