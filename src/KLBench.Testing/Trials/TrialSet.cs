using KLBench.Numerics;

namespace KLBench.Testing;

/// <summary>The models of one view, by the fault that they bring out, and smallest first.</summary>
internal sealed record TrialSet(
    Trial[] Ordinary, Trial[] WithZeros, Trial[] Infeasible, Trial[] Disconnected, Trial[] Extreme, Trial Hard)
{
    private const double Zero = double.NegativeInfinity;
    private const double Forbidden = double.PositiveInfinity;

    /// <summary>Models beyond enumeration whose answers are known. Each is built when it is reached.</summary>
    public IEnumerable<Trial> Large { get; init; } = [];

    /// <summary>The models that are small enough to enumerate.</summary>
    public IEnumerable<Trial> Small => [.. Ordinary, .. WithZeros, .. Infeasible, .. Disconnected, .. Extreme];

    public static IEnumerable<TrialSet> For(ISolver solver)
    {
        TrialSet?[] sets = [solver is IFactorGraphSolver ? Graphs() : null,
            solver is IChainSolver ? Chains() : null, solver is IDiffusionSolver ? Diffusions() : null,
            solver is IOpenChainSolver ? OpenChains() : null];
        return sets.OfType<TrialSet>();
    }

    private static TrialSet Diffusions() => new(
        Ordinary: [new DiffusionTrial(start: 1, weight: 2, offset: 0, steps: 10)],
        WithZeros: [],
        Infeasible: [],
        Disconnected: [],
        Extreme: [new DiffusionTrial(
            start: 1, weight: 2, offset: -1000, steps: 10), new DiffusionTrial(start: 1, weight: 2, offset: 1000, steps: 10)],
        Hard: new DiffusionTrial(start: 30, weight: 1000, offset: 0, steps: 5000));

    private static TrialSet OpenChains() => new(
        Ordinary: [.. Enum.GetValues<OpenHorizon>().Select(horizon => new OpenChainTrial(horizon, 4, 1, 0.5))],
        WithZeros: [],
        Infeasible: [new OpenChainTrial(OpenHorizon.FirstExit, 3, 1, Forbidden)],
        Disconnected: [],
        Extreme:
            [new OpenChainTrial(OpenHorizon.FirstExit, 4, 1000, -500), new OpenChainTrial(OpenHorizon.Discounted, 3, 1000, 0)],
        Hard: new OpenChainTrial(OpenHorizon.Average, 200_000, 1, 0.5) { IsUnsolved = true });

    private static TrialSet Graphs()
    {
        (int[], double[]) Differ(int first, int second) => ([first, second], [Zero, 0, 0, Zero]);
        FactorGraph equal = Graph([2, 2], ([0, 1], [0, Zero, Zero, 1]));
        return new TrialSet(
            Ordinary:
            [
                new GraphTrial(Graph([2, 3], ([1, 0], [0, 1, 0.5, -1, 2, 0]))) { IsTree = true },
                new GraphTrial(RandomGraph([2, 3, 2, 2], 1, [0], [0, 1], [3, 1, 2]).WithEvidence([(2, 1)])) { IsTree = true },
                new GraphTrial(RandomGraph([2, 2, 2], 1, [0], [0, 1], [1, 2], [2, 0])) { IsForSampling = true },
                new GraphTrial(RandomGraph([2, 3, 2, 2, 3], 1, [0, 1, 2], [2, 3], [4, 3, 0], [1, 4], [4, 1]))
                {
                    IsForSampling = true,
                },
            ],
            WithZeros:
            [
                new GraphTrial(Graph([3, 2], ([0], [0, Zero, 1]), ([0, 1], [0, 1, 5, 5, 1, 0]))) { IsTree = true },
                new GraphTrial(Graph([2, 2], ([0, 1], [0, 1, 2, 0])).WithEvidence([(0, 1)])) { IsTree = true },
                new GraphTrial(equal) { IsTree = true },
                new GraphTrial(new FactorGraph(
                    [3, 3], [new Factor([1, 0], FactorTable.Sparse([3, 3], [1, 5, 6, 7], [0, 1, 2, 0]))])) { IsTree = true },
                new GraphTrial(Graph([2, 2, 2], ([0, 1], [0, 0, 1, Zero]), ([1, 2], [0, 1, 0, Zero]), ([2, 0], [1, 0, 0, Zero])))
                {
                    IsForSampling = true,
                },
            ],
            Infeasible:
            [
                new GraphTrial(Graph([2], ([0], [Zero, Zero]))) { IsPlainlyInfeasible = true },
                new GraphTrial(equal.WithEvidence([(0, 0), (1, 1)])) { IsPlainlyInfeasible = true },
                new GraphTrial(Graph([2, 2, 2], Differ(0, 1), Differ(1, 2), Differ(2, 0))),
            ],
            Disconnected:
            [
                new GraphTrial(Graph([2, 3], ([0], [0, 2]))) { IsTree = true, IsTrivial = true },
                new GraphTrial(Graph([1, 2, 2], ([], [1.5]), ([1], [0, 2]), ([2], [1, 0]), ([2], [1, 0])))
                {
                    IsTree = true,
                    IsTrivial = true,
                },
                new GraphTrial(RandomGraph([2, 2, 3, 2], 1, [0, 2], [3, 1])) { IsTree = true },
            ],
            Extreme:
            [
                new GraphTrial(Graph([2], ([0], [1000, 1001]))) { IsTree = true, IsTrivial = true },
                new GraphTrial(Graph([2], ([0], [-1000, 0]), ([0], [0, -1001])))
                {
                    IsTree = true,
                    IsTrivial = true,
                    IsForSampling = true,
                },
                new GraphTrial(RandomGraph([2, 2, 2], 1000, [0], [0, 1], [1, 2], [2])) { IsTree = true },
                new GraphTrial(RandomGraph([2, 2, 2], 1000, [0, 1], [1, 2], [2, 0])),
            ],
            Hard: new GraphTrial(Grid(side: 60)) { IsUnsolved = true })
        {
            Large = LargeGraphs.All(),
        };
    }

    private static TrialSet Chains() => new(
        Ordinary: [new ChainTrial(1, 2, [0, 1, -1], 0), new ChainTrial(2, 3, [0.5, 1, -1], -2)],
        WithZeros: [new ChainTrial(1, 3, [Forbidden, 0, 1, 0], 0), new ChainTrial(2, 2, [0, 1, 0], Forbidden)],
        Infeasible: [new ChainTrial(1, 1, [0, 0], Forbidden) { IsPlainlyInfeasible = true }, new ChainTrial(
            2, 2, [Forbidden, 0, Forbidden], Forbidden)],
        Disconnected: [new ChainTrial(3, 2, [0, 0, 0], 0) { IsTrivial = true }],
        Extreme: [new ChainTrial(1, 1, [-1000, -1001], 0) { IsTrivial = true }, new ChainTrial(2, 3, [0, 1000, -900, 0], -2000)],
        Hard: new ChainTrial(3, 300, [.. Enumerable.Range(0, 40).Select(cell => (double)(cell % 7))], -5) { IsUnsolved = true })
    {
        Large = IndependentWalkTrial.All(),
    };

    private static FactorGraph Graph(int[] sizes, params (int[] Scope, double[] LogWeights)[] factors) => new(
        sizes,
        factors.Select(factor => new Factor(
            factor.Scope, FactorTable.Dense([.. factor.Scope.Select(variable => sizes[variable])], factor.LogWeights))));

    private static FactorGraph RandomGraph(int[] sizes, double spread, params int[][] scopes)
    {
        var random = new SeededRandom(scopes.Length);
        double[] Draw(int[] scope) =>
            [.. Enumerable.Range(0, scope.Aggregate(1, (count, variable) => count * sizes[variable]))
                .Select(_ => spread * ((2 * random.NextDouble()) - 1))];
        return Graph(sizes, [.. scopes.Select(scope => (scope, Draw(scope)))]);
    }

    private static FactorGraph Grid(int side)
    {
        IEnumerable<int> cells = Enumerable.Range(0, side * side);
        IEnumerable<int[]> across = cells.Where(cell => cell % side > 0).Select(cell => new[] { cell - 1, cell });
        IEnumerable<int[]> down = cells.Skip(side).Select(cell => new[] { cell - side, cell });
        return RandomGraph([.. cells.Select(_ => 2)], 8, [.. across, .. down]);
    }
}
