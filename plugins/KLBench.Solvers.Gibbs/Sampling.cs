using KLBench.Inference;
using KLBench.Numerics;
using static System.FormattableString;

namespace KLBench.Solvers.Gibbs;

/// <summary>Tunes the ladder, then doubles the chains' length until the diagnostics pass or the budget ends.</summary>
internal sealed class Sampling
{
    private const double LargestRHat = 1.01;
    private const double SmallestEffectiveSize = 1000;
    private const int FewestArrivals = 100;
    private const int FirstBatchSweeps = 32;
    private const int FirstLevels = 8;
    private const int TuningRounds = 7;

    // In nanoseconds, roughly, over all chains.
    private const double DefaultWork = 2e10;

    private readonly Core core;
    private readonly ModelCount modelCount;
    private readonly Options options;
    private readonly SolverContext context;
    private readonly MarkovChain[] chains;
    private readonly int blockCount;
    private Ladder ladder;

    public Sampling(Core core, ModelCount modelCount, Options options, SolverContext context)
    {
        this.core = core;
        this.modelCount = modelCount;
        this.options = options;
        this.context = context;
        double tallyBytes = (double)options.Chains * Tally.BatchCount * sizeof(int)
            * (core.LogWeights.Values.Length + core.Graph.Unary.Values.Length);
        if (2 * tallyBytes > context.MemoryBudgetBytes)
        {
            throw new InsufficientMemoryException(
                MemoryText.Explain("The chains' counts", MemoryText.FormatBytes(2 * tallyBytes), context));
        }

        List<Route> routes = new BlockChooser(core, modelCount.Starts[0], context.Cancellation).Choose(options.Blocks);
        blockCount = routes.Count;
        double cacheBytes = Math.Min(256 << 20, context.MemoryBudgetBytes / 4.0) / options.Chains;
        MarkovChain Start(int[] states, int index) => new(
            core, routes, Walker.At(core, states), new SeededRandom(context.Seed, 200 + index), cacheBytes, MarkovChain.MostArcs);
        chains = [.. modelCount.Starts.Select(Start)];
        ladder = Ladder.Guess(core, core.IsFlat ? 1 : options.Levels ?? FirstLevels);
    }

    private double Work => chains.Sum(chain => chain.Work);

    /// <summary>Whether the lowest level is uniform over the valid states, which ties log Z to the model count.</summary>
    private bool IsAnchored => ladder.Count > 1 || core.IsFlat;

    public FactorGraphSolution Run()
    {
        Tune();
        Tally[] tallies = [.. chains.Select(_ => new Tally(core, ladder))];
        FactorGraphSolution? last = null;
        for (int batchSweeps = FirstBatchLength(); ; batchSweeps *= 2)
        {
            double workBefore = Work;
            try
            {
                InEachChain(index => Fill(tallies[index], chains[index], batchSweeps));
            }
            catch (OperationCanceledException) when (last is not null)
            {
                return last with { Status = SolveStatus.Timeout };
            }

            // The next round has as many sweeps as all rounds so far, which is twice this one's but for the first.
            double nextWork = (Work - workBefore) * (last is null ? 1 : 2);
            last = Conclude(new Estimate(core, tallies, batchSweeps), batchSweeps * Tally.BatchCount);
            bool isSpent = options.MaxSweeps is { } most ? 2L * last.Iterations > most : Work + nextWork > DefaultWork;

            // More sweeps do nothing for the error in the number of valid states.
            bool isStuck = modelCount.LogCountError > options.LogZError
                && last.Diagnostics["largestStandardError"] < options.ProbabilityError / 2;
            if (last.Status == SolveStatus.Converged || isSpent || isStuck || last.Iterations > int.MaxValue / 2)
            {
                return last;
            }

            Array.ForEach(tallies, tally => tally.Halve());
        }
    }

    private void Fill(Tally tally, MarkovChain chain, int batchSweeps)
    {
        while (tally.Batches.Count < Tally.BatchCount)
        {
            tally.Extend(chain, batchSweeps, context.Cancellation);
        }
    }

    private int FirstBatchLength()
    {
        double workPerBatchSweep = Tally.BatchCount * Work / Math.Max(1, chains[0].Sweeps);
        double affordable = options.MaxSweeps / Tally.BatchCount ?? DefaultWork / 4 / Math.Max(1, workPerBatchSweep);
        return (int)Math.Clamp(affordable, 1, FirstBatchSweeps);
    }

    /// <summary>Rounds of doubling length, which are also the burn-in. The last runs on the final ladder.</summary>
    private void Tune()
    {
        for (int round = 0; ; round++)
        {
            int sweeps = 4 << round;
            InEachChain(index =>
            {
                chains[index].Use(ladder);
                for (int sweep = 0; sweep < sweeps; sweep++)
                {
                    chains[index].Sweep(context.Cancellation);
                }
            });
            if (round == TuningRounds || Work > DefaultWork / 8)
            {
                return;
            }

            double Rejection(int gap) => chains.Average(chain => chain.Rejections[gap]) / sweeps;
            ladder = ladder.Count == 1
                ? ladder
                : ladder.Respace([.. Enumerable.Range(0, ladder.Count - 1).Select(Rejection)], options.Levels);
        }
    }

    private void InEachChain(Action<int> step) => Threads.For(context, chains.Length, step);

    private FactorGraphSolution Conclude(Estimate estimate, int sweeps)
    {
        (double logRatio, double ratioError) = estimate.LogRatio();
        double flatLogWeight = core.IsFlat ? chains[0].Walkers[0].LogWeight : 0;
        double logZ = core.LogScale + modelCount.LogCount + flatLogWeight + logRatio;
        double rounding = 1e-12 * (1 + Math.Abs(logZ));
        double logZError = double.Hypot(ratioError, modelCount.LogCountError) + rounding;
        double largestError = estimate.LargestError;
        string? doubt = FindDoubt(estimate, largestError, IsAnchored ? logZError : 0);
        context.Trace?.Invoke(new TracePoint(sweeps, largestError) { LogZ = IsAnchored ? logZ : null });
        return estimate.AddTo(new FactorGraphSolution
        {
            Status = doubt is null ? SolveStatus.Converged : SolveStatus.NotConverged,
            Message = doubt,
            LogZ = IsAnchored ? logZ : null,
            LogZStandardError = IsAnchored ? logZError : null,
            Iterations = sweeps,
            Diagnostics = new Dictionary<string, double>
            {
                ["splitRHat"] = estimate.RHat,
                ["effectiveSampleSize"] = Math.Round(estimate.EffectiveSize),
                ["largestStandardError"] = largestError,
                ["blocks"] = blockCount,
                ["temperatures"] = ladder.Count,
            },
        });
    }

    /// <summary>The first reason not to trust the answer, or null.</summary>
    private string? FindDoubt(Estimate estimate, double largestError, double logZError)
    {
        int frozen = core.Trees.CoreVariables.Count(variable =>
            !modelCount.IsProvenFixed(variable) && chains.Any(chain => !chain.HasMoved[variable]));
        int arrivals = chains.Sum(chain => chain.Arrivals);
        (bool Fails, FormattableString Reason)[] checks =
        [
            (frozen > 0, $"{frozen} variables never moved in some chain, and are not proven to be fixed."),
            (estimate.RHat > LargestRHat, $"The chains disagree: split R-hat is {estimate.RHat:g4}, above {LargestRHat}."),
            (estimate.EffectiveSize < SmallestEffectiveSize, $"The effective sample size is only {estimate.EffectiveSize:F0}."),
            (arrivals < FewestArrivals, $"Only {arrivals} states came up through all the temperatures."),
            (IsAnchored && !estimate.Covers(modelCount), $"The chains miss a part of the valid states."),
            (largestError > options.ProbabilityError,
                $"A probability's standard error is {largestError:g2}, above {options.ProbabilityError}."),
            (logZError > options.LogZError, $"The standard error of log Z is {logZError:g2}, above {options.LogZError}."),
        ];
        return checks.Where(check => check.Fails).Select(check => Invariant(check.Reason)).FirstOrDefault();
    }
}
