using System.Diagnostics;
using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.Gibbs;

/// <summary>
/// Rounds of doubling length, each of which gives an answer. The first ones tune the ladder and are the burn-in, so their counts
/// are forgotten. The later ones add up, until the diagnostics pass or the budget ends.
/// </summary>
internal sealed class Sampling(Core core, Options options, SolverContext context)
{
    private const int FirstBatchSweeps = 32;
    private const int FirstLevels = 8;
    private const int MostOpeningSweeps = 128;
    private const int TuningRounds = 7;
    private const int BytesPerArc = 100;

    // In nanoseconds, roughly, over all chains.
    private const double DefaultWork = 2e10;
    private const double OpeningWork = 1e8;
    private const double SearchWork = 8e9;

    // Once building lattices has cost this many arcs, one lattice for the whole core may cost as many again.
    private const int ArcsBeforeUniting = 4_000_000;
    private const int MostUnitedArcs = 12_000_000;

    private Ensemble? ensemble;
    private ModelCount? modelCount;
    private MissedWeight? missed;
    private GraphEstimate? survey;
    private FactorGraphSolution? latest;
    private bool isTuning = true;
    private bool isSearchCut;
    private bool mayUnite = options.Blocks == BlockChoice.Problem && core.Graph.Original.SamplingBlocks is not null;
    private int tracedSweeps;

    public FactorGraphSolution Run()
    {
        CheckMemory();
        try
        {
            return Sample();
        }
        catch (OperationCanceledException) when (latest is not null)
        {
            bool hasMore = ensemble?.CountedSweeps > latest.Iterations;
            return (hasMore && ensemble is not null ? Conclude(ensemble) : latest) with { Status = SolveStatus.Timeout };
        }
    }

    /// <summary>The work of a round with one sweep in each batch.</summary>
    private static double LeastRound(Ensemble chains) => Tally.BatchCount * chains.Work / Math.Max(1, chains.Chains[0].Sweeps);

    private void CheckMemory()
    {
        double tallyBytes = (double)options.Chains * Tally.BatchCount * sizeof(int)
            * (core.LogWeights.Values.Length + core.Graph.Unary.Values.Length);
        if (2 * tallyBytes > context.MemoryBudgetBytes)
        {
            throw new InsufficientMemoryException(
                MemoryText.Explain("The chains' counts", MemoryText.FormatBytes(2 * tallyBytes), context));
        }
    }

    private FactorGraphSolution Sample()
    {
        var search = new StartSearch(core, options.Chains, context);
        if (search.Starts.Count == 0)
        {
            return search.IsImpossible
                ? PrunedGraph.Infeasible
                : new FactorGraphSolution { Status = SolveStatus.NotConverged, Message = "No valid state was found." };
        }

        var chooser = new BlockChooser(core, search.Starts[0], context.Cancellation);
        Moves moves = chooser.Choose(options.Blocks);
        ensemble = new Ensemble(core, moves, search.Starts, context);
        Open(ensemble);

        // Starts that are drawn from the count are spread over all valid states.
        var count = new ModelCount(core, options.Chains, context);
        if (count.Starts.Count > 0)
        {
            modelCount = count;
            moves = new BlockChooser(core, count.Starts[0], context.Cancellation).Revise(moves, options.Blocks);
            ensemble = new Ensemble(core, moves, count.Starts, context);
        }

        FactorGraphSolution tuned = Tune(ensemble, chooser);
        bool isTooSlow = options.MaxSweeps is null && context.TimeLeft() is null && LeastRound(ensemble) > DefaultWork;
        return isTooSlow ? tuned : Extend(ensemble);
    }

    /// <summary>Sweeps without tempering, which give marginals while the valid states are being counted.</summary>
    private void Open(Ensemble chains)
    {
        for (int sweeps = 2; sweeps <= MostOpeningSweeps && chains.Work < OpeningWork; sweeps *= 4)
        {
            int batchCount = Math.Min(sweeps, Tally.BatchCount);
            chains.Restart(chains.Ladder, sweeps / batchCount);
            chains.Fill(batchCount);
            Conclude(chains);
        }
    }

    /// <summary>The last round runs on the final ladder.</summary>
    private FactorGraphSolution Tune(Ensemble chains, BlockChooser chooser)
    {
        var ladder = Ladder.Guess(core, core.IsFlat ? 1 : options.Levels ?? FirstLevels);
        for (int round = 0; ; round++)
        {
            int sweeps = 2 << round;
            int batchCount = Math.Min(sweeps, Tally.BatchCount);
            chains.Restart(ladder, sweeps / batchCount, TryUniting(chains, chooser));
            chains.Fill(batchCount);
            FactorGraphSolution answer = Conclude(chains);
            if (round > TuningRounds || chains.Work > DefaultWork / 8)
            {
                return answer;
            }

            ladder = ladder.Count == 1 ? ladder : ladder.Respace(chains.Rejections, options.Levels);
        }
    }

    /// <summary>Blocks whose boundaries seldom recur cost more than one block that has none.</summary>
    private Moves? TryUniting(Ensemble chains, BlockChooser chooser)
    {
        if (!mayUnite || chains.Chains.Sum(chain => chain.Searched) < ArcsBeforeUniting)
        {
            return null;
        }

        mayUnite = false;
        return chooser.Unite((int)Math.Min(MostUnitedArcs, context.MemoryBudgetBytes / (2 * BytesPerArc)));
    }

    private FactorGraphSolution Extend(Ensemble chains)
    {
        isTuning = false;
        chains.Restart(chains.Ladder, FirstBatchLength(chains));
        for (bool isFirst = true; ; isFirst = false)
        {
            (double workBefore, long began) = (chains.Work, Stopwatch.GetTimestamp());
            chains.Fill(Tally.BatchCount);
            FactorGraphSolution answer = Conclude(chains, maySearch: true);

            // The next round has as many sweeps as all rounds so far, which is twice this one's but for the first.
            double growth = isFirst ? 1 : 2;
            bool hasTime = context.TimeLeft() > 1.5 * growth * Stopwatch.GetElapsedTime(began);
            bool isSpent = options.MaxSweeps is { } most
                ? 2L * answer.Iterations > most
                : chains.Work + (growth * (chains.Work - workBefore)) > DefaultWork && !hasTime;

            // More sweeps do nothing for the error in the number of valid states, or for a search that gave up.
            bool isStuck = (isSearchCut || !(modelCount?.LogCountError <= options.LogZError))
                && answer.Diagnostics[GraphEstimate.LargestErrorName] < options.ProbabilityError / 2;
            if (answer.Status == SolveStatus.Converged || isSpent || isStuck || answer.Iterations > int.MaxValue / 2)
            {
                return answer;
            }

            chains.Halve();
        }
    }

    private int FirstBatchLength(Ensemble chains)
    {
        double affordable = options.MaxSweeps / Tally.BatchCount ?? DefaultWork / 4 / Math.Max(1, LeastRound(chains));
        return (int)Math.Clamp(affordable, 1, FirstBatchSweeps);
    }

    private FactorGraphSolution Conclude(Ensemble chains, bool maySearch = false)
    {
        var verdict = new Verdict(core, chains, modelCount, options, context);
        GraphEstimate own = verdict.Give(isTuning);
        if (maySearch)
        {
            IEnumerable<Batch> batches = chains.Tallies.SelectMany(tally => tally.Batches);
            Draw[] draws = [.. batches.SelectMany((batch, pass) => batch.Draws.Select(states => new Draw(states, 0, pass)))];
            missed?.Review(own, draws);
            missed ??= own.Trust.AwaitsSearch ? new MissedWeight(core.Graph, own, draws, SearchEffort(chains), context) : null;
        }

        GraphEstimate estimate = (verdict.IsAnchored ? missed?.Amend(own) : Vouch(own, chains, maySearch)) ?? own;
        isSearchCut = missed is not null && estimate.Trust.AwaitsSearch;
        latest = estimate.ToSolution(core.Graph, verdict.Diagnose()) with { Iterations = chains.CountedSweeps };
        latest = verdict.IsAnchored ? latest : latest with { LogZ = null, LogZStandardError = null };
        tracedSweeps = Math.Max(tracedSweeps + 1, (int)Math.Min(int.MaxValue, chains.Chains[0].Sweeps));
        context.Trace?.Invoke(new TracePoint(tracedSweeps, estimate.LargestError) { LogZ = latest.LogZ });
        return latest;
    }

    /// <summary>Without a log Z there is no weight to compare, so the modes must give the same marginals.</summary>
    private GraphEstimate? Vouch(GraphEstimate own, Ensemble chains, bool maySearch)
    {
        if (!maySearch || own.OfLogZ.Flaw is not null)
        {
            return null;
        }

        survey ??= MissedWeight.Survey(core.Graph, double.NegativeInfinity, SearchEffort(chains), context);
        Trust trust = survey?.Variables.Agrees(own.Variables) == true
            ? survey.OfLogZ with { Tolerance = double.PositiveInfinity }
            : own.OfLogZ with { Flaw = "A search for modes does not bear out the marginals." };
        return own with { OfLogZ = trust };
    }

    /// <summary>Like the chains' own work, it is a count, however small this solve's share of a time limit.</summary>
    private Effort SearchEffort(Ensemble chains)
    {
        var effort = new Effort(context with { TimeLeft = () => null }, (chains.Work + SearchWork) / Effort.StepsPerSecond);
        effort.Spend(chains.Work);
        return effort;
    }
}
