using KLBench.Hosting;

namespace KLBench.Differential;

/// <summary>What was compared on one instance.</summary>
/// <param name="Solves">The answers that were held to the plain version's.</param>
/// <param name="HasJunctionTree">Whether jt was among them. It is left out where the graph is too wide.</param>
/// <param name="HasCheckpoints">Whether tight memory made exact work messages out again.</param>
/// <param name="IsFeasible">Whether Z is above zero.</param>
internal sealed record Tally(int Solves, bool HasJunctionTree, bool HasCheckpoints, bool IsFeasible);

/// <summary>Solves one problem with exact and jt in each way that they can be asked, and with the plain version.</summary>
internal sealed class Comparison
{
    private const long JunctionTreeBytes = 300 << 20;
    private const double MostGraphEntries = 2e7;
    private const Answers PolicyOnly = Answers.LogZ | Answers.Policy;

    private static readonly SolverContext Ample = new() { MemoryBudgetBytes = 6L << 30 };
    private static readonly TimeSpan JunctionTreePatience = TimeSpan.FromSeconds(5);

    private readonly PluginHost host;
    private readonly Instance instance;
    private readonly Chain chain;
    private readonly Agreement agreement;
    private int solves;

    private Comparison(PluginHost host, Instance instance, PlainSolution truth)
    {
        this.host = host;
        this.instance = instance;
        chain = instance.CreateChain() ?? throw new InvalidDataException("there is no chain");
        agreement = new Agreement(truth);
    }

    /// <exception cref="InvalidDataException">Two answers differ. The problem's files are then kept.</exception>
    public static Tally Run(PluginHost host, Definition problem)
    {
        string folder = Directory.CreateTempSubdirectory("klbench-differential-").FullName;
        string[] words = problem.Words(folder);
        try
        {
            var truth = new PlainSolution(problem);
            var comparison = new Comparison(host, host.CreateInstance(words[0], seed: 0, words[1..]), truth);
            bool hasCheckpoints = comparison.CompareExact();
            bool hasJunctionTree = comparison.CompareJunctionTree();
            Directory.Delete(folder, recursive: true);
            return new Tally(comparison.solves, hasJunctionTree, hasCheckpoints, double.IsFinite(truth.LogZ));
        }
        catch (Exception error)
        {
            throw new InvalidDataException($"{string.Join(' ', words)}: {error.Message}", error);
        }
    }

    private static void RequireSameBits(
        Solution one, Solution other, IEnumerable<double[]>? rows, IEnumerable<double[]>? otherRows)
    {
        bool areSame = (rows ?? []).SelectMany(row => row).SequenceEqual((otherRows ?? []).SelectMany(row => row));
        Agreement.Require(one.LogZ == other.LogZ && areSame, $"one thread and two give different answers");
    }

    private ChainSolution Exact(string spec, SolverContext context)
    {
        ChainSolution solution = host.GetSolver(spec).SolveChain(chain, context);
        if (solution.Status != SolveStatus.OutOfMemory || context.MemoryBudgetBytes == Ample.MemoryBudgetBytes)
        {
            agreement.Check(chain, solution);
            solves++;
        }

        return solution;
    }

    /// <summary>Returns whether checkpoints were used.</summary>
    private bool CompareExact()
    {
        const string Whole = "exact:marginals=true";
        ChainSolution alone = Exact(Whole, Ample);
        ChainSolution threaded = Exact(Whole, Ample with { Threads = 2 });
        Agreement.Require(alone.Marginals is not null == alone.LogZ.HasValue, $"exact gave no marginals");
        RequireSameBits(
            alone, threaded, alone.Marginals?.SelectMany(slice => slice), threaded.Marginals?.SelectMany(slice => slice));

        // Without marginals it may use symmetries and skip messages, and with the full policy it may not search.
        ChainSolution folded = Exact("exact", Ample with { Wanted = PolicyOnly });
        RequireSameBits(folded, Exact("exact", Ample with { Wanted = PolicyOnly, Threads = 2 }), null, null);
        if (Exact("exact", Ample with { Wanted = PolicyOnly | Answers.FullPolicy, Threads = 2 }).Policy is { } full)
        {
            agreement.CheckEverywhere(full);
        }

        bool withMarginals = Tightly(Whole, Ample with { Threads = 2 }, alone);
        bool without = Tightly("exact", Ample with { Wanted = PolicyOnly }, folded);
        return withMarginals || without;
    }

    /// <summary>Solves in about the least memory that it accepts, and returns whether that took checkpoints.</summary>
    private bool Tightly(string spec, SolverContext context, ChainSolution ample)
    {
        for (double bytes = ample.Diagnostics["estimatedBytes"] / 3; ; bytes *= 1.15)
        {
            try
            {
                ChainSolution solution = Exact(spec, context with { MemoryBudgetBytes = (long)bytes });
                if (solution.Status != SolveStatus.OutOfMemory)
                {
                    return solution.Diagnostics["storedMessages"] < ample.Diagnostics["storedMessages"];
                }
            }
            catch (InsufficientMemoryException)
            {
                // The weights turned out to need the wide vectors, which this budget has no room for.
            }
        }
    }

    /// <summary>Returns whether it gave an answer.</summary>
    private bool CompareJunctionTree()
    {
        FactorGraph graph = instance.CreateFactorGraph() ?? throw new InvalidDataException("there is no factor graph");
        bool isSmall = graph.Factors.Sum(factor => (double)factor.Table.LogWeights.Length) <= MostGraphEntries;
        if (!isSmall || JunctionTree(graph, threads: 1) is not { } alone)
        {
            return false;
        }

        Agreement.Require(alone.Marginals is not null == alone.LogZ.HasValue, $"jt gave no marginals");
        if (JunctionTree(graph, threads: 2) is { } threaded)
        {
            RequireSameBits(alone, threaded, alone.Marginals, threaded.Marginals);
        }

        return true;
    }

    private FactorGraphSolution? JunctionTree(FactorGraph graph, int threads)
    {
        using var patience = new CancellationTokenSource(JunctionTreePatience);
        var context = new SolverContext
        {
            Threads = threads,
            MemoryBudgetBytes = JunctionTreeBytes,
            Cancellation = patience.Token,
            Wanted = Answers.LogZ | Answers.Marginals,
        };
        try
        {
            FactorGraphSolution solution = host.GetSolver("jt").Solve(graph, context);
            if (solution.Status is SolveStatus.OutOfMemory or SolveStatus.Timeout)
            {
                return null;
            }

            agreement.Check(graph, solution);
            solves++;
            return solution;
        }
        catch (Exception error) when (error is OperationCanceledException or InsufficientMemoryException)
        {
            return null;
        }
    }
}
