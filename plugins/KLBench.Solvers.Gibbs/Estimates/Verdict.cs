using KLBench.Inference;
using static System.FormattableString;

namespace KLBench.Solvers.Gibbs;

/// <summary>Turns the chains' counts into an estimate, and says whether the chains have mixed.</summary>
/// <param name="core">The graph.</param>
/// <param name="ensemble">The chains.</param>
/// <param name="modelCount">Null unless some valid states have been counted.</param>
/// <param name="options">The targets.</param>
/// <param name="context">Has the threads.</param>
internal sealed class Verdict(Core core, Ensemble ensemble, ModelCount? modelCount, Options options, SolverContext context)
{
    private const double LargestRHat = 1.01;
    private const double SmallestEffectiveSize = 1000;
    private const int FewestArrivals = 100;

    private readonly Estimate estimate = new(core, ensemble.Tallies, ensemble.BatchCount, ensemble.BatchSweeps, context);

    /// <summary>Whether the lowest level is uniform over the valid states, which ties log Z to the model count.</summary>
    public bool IsAnchored => ensemble.Ladder.Count > 1 || core.IsFlat;

    /// <summary>What the chains say, before any search for what they missed.</summary>
    public GraphEstimate Give(bool isTuning)
    {
        // Until states have crossed the whole ladder, log Z can be wrong by many times its standard error.
        bool isTooSoon = !core.IsFlat && ensemble.EarlierArrivals + ensemble.Arrivals < FewestArrivals;
        (double logZ, double error) = IsAnchored && !isTooSoon && modelCount is not null
            ? LogZ(modelCount)
            : (double.NegativeInfinity, double.PositiveInfinity);
        var trust = new Trust(logZ, error, ensemble.BatchCount)
        {
            Flaw = isTuning ? "The chains had only begun." : FindFlaw(),
            Found = core.Trees.Core.Length == 0 ? double.NegativeInfinity : null,
            Tolerance = options.LogZError,
        };
        return new GraphEstimate(trust, estimate.Variables, estimate.Factors, options.ProbabilityError);
    }

    public Dictionary<string, double> Diagnose() => new()
    {
        ["splitRHat"] = estimate.RHat,
        ["effectiveSampleSize"] = Math.Round(estimate.EffectiveSize),
        ["arrivals"] = ensemble.Arrivals,
        ["blocks"] = ensemble.Moves.Count,
        ["temperatures"] = ensemble.Ladder.Count,
    };

    private (double, double) LogZ(ModelCount count)
    {
        (double logRatio, double ratioError) = estimate.LogRatio();
        double flatLogWeight = core.IsFlat ? ensemble.Chains[0].Walkers[0].Weigh(core) : 0;
        double logZ = core.LogScale + count.LogCount + flatLogWeight + logRatio;
        double rounding = 1e-12 * (1 + Math.Abs(logZ));
        return (logZ, double.Hypot(ratioError, count.LogCountError) + rounding);
    }

    /// <summary>The first sign that the chains have not mixed, or null.</summary>
    private string? FindFlaw()
    {
        if (modelCount is null)
        {
            return "The valid states could not be counted, so there is no log Z, and no check that the chains reach them all.";
        }

        IEnumerable<int> unmoved = ensemble.Chains.SelectMany(chain => chain.Unmoved).Distinct();
        int frozen = unmoved.Count(variable => !modelCount.IsProvenFixed(variable));
        int arrivals = ensemble.Arrivals;
        (bool Fails, FormattableString Reason)[] checks =
        [
            (frozen > 0, $"{frozen} variables never moved in some chain, and are not proven to be fixed."),
            (estimate.RHat > LargestRHat, $"The chains disagree: split R-hat is {estimate.RHat:g4}, above {LargestRHat}."),
            (estimate.EffectiveSize < SmallestEffectiveSize, $"The effective sample size is only {estimate.EffectiveSize:F0}."),
            (arrivals < FewestArrivals, $"Only {arrivals} states came up through all the temperatures."),
            (IsAnchored && !estimate.Covers(modelCount), $"The chains miss a part of the valid states."),
        ];
        return checks.Where(check => check.Fails).Select(check => Invariant(check.Reason)).FirstOrDefault();
    }
}
