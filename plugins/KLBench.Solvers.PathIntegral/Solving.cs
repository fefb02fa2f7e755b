using System.Diagnostics;
using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.PathIntegral;

/// <param name="Pilots">The pilots in each search. With none, the estimate's paths are free.</param>
/// <param name="MaxSamples">The most paths in an estimate.</param>
/// <param name="LogZError">The largest standard error of log Z at convergence.</param>
/// <param name="ControlError">The same for u.</param>
/// <param name="ControlAim">Paths are added until the standard error of u is this small, as far as they are allowed.</param>
internal sealed record Options(int Pilots, int MaxSamples, double LogZError, double ControlError, double ControlAim);

/// <summary>One solve: a search for guides, and then ever more paths under them.</summary>
internal sealed class Solving(Diffusion diffusion, SolverContext context)
{
    public const int UsualPilots = 32;

    private const int RoughSamples = 4096;
    private const int FirstSamples = 16_384;

    private readonly Sampler sampler = new(diffusion, context, new SeededRandom(context.Seed, stream: 1000));
    private DiffusionSolution? latest;

    /// <summary>If it is stopped, the answer is the last estimate that was finished.</summary>
    public DiffusionSolution Run(Options options)
    {
        try
        {
            return Solve(options);
        }
        catch (OperationCanceledException) when (latest is not null)
        {
            return latest.Status == SolveStatus.Converged ? latest : latest with { Status = SolveStatus.Timeout };
        }
    }

    /// <summary>
    /// A later solve of a plan or a rollout. An error in u only adds a little noise there, so the paths are few and have no
    /// target. The earlier guides are used as they are, or after a brief adjustment, for as long as their paths agree.
    /// </summary>
    public DiffusionSolution Steer(Findings earlier, int samples, Options options)
    {
        const int AdjustingRounds = 3;
        Mixture mixture = earlier.Mixture;
        for (int round = 0; round <= AdjustingRounds; round++)
        {
            mixture = round == 0 ? mixture : new Tuner(sampler).Balance(mixture, 2, 8, withFeedback: false);
            Estimator estimator = new Estimator(sampler, mixture).DrawUpTo(Math.Min(samples, options.MaxSamples));
            Trust spread = estimator.Trust with { Passes = Trust.FewestPasses, Found = double.NegativeInfinity };
            if (spread.StandardError is not null || options.Pilots == 0)
            {
                DiffusionSolution solution = estimator.Conclude(earlier.IsComplete ? double.NegativeInfinity : null);
                return solution with { Memento = earlier with { Mixture = mixture } };
            }
        }

        double any = double.PositiveInfinity;
        return Run(new Options(options.Pilots, Math.Min(8 * samples, options.MaxSamples), any, any, any));
    }

    private DiffusionSolution Solve(Options options)
    {
        var search = new GuideSearch(sampler);
        var mixture = new Mixture([new Route(new Guide(diffusion), 0)]);
        double? found = null;
        if (options.Pilots > 0)
        {
            int rough = Math.Min(RoughSamples, options.MaxSamples);
            void Report(Mixture early) => latest = new Estimator(sampler, early).DrawUpTo(rough).Conclude(found: null);
            found = Search(search, options.Pilots, Report);
            mixture = search.Mixture.Routes.Length > 0 ? new Tuner(sampler).LookAhead(search.Mixture) : mixture;
        }

        var estimator = new Estimator(sampler, mixture);
        for (int samples = FirstSamples; ; samples *= 2)
        {
            long started = Stopwatch.GetTimestamp();
            estimator.DrawUpTo(Math.Min(samples, options.MaxSamples));

            // Free paths do without the search's guides, and not without its verdict.
            found = search.Searches == 0 && estimator.Trust.AwaitsSearch ? Search(search, UsualPilots, _ => { }) : found;
            latest = estimator.Conclude(found, options.LogZError, options.ControlError) with
            {
                Iterations = search.Searches + 1,
                Memento = new Findings(mixture, IsComplete: found is not null),
            };
            context.Trace?.Invoke(new TracePoint(estimator.Samples, Math.Min(1, estimator.Trust.Error)) { LogZ = latest.LogZ });
            bool isLate = context.TimeLeft() < 3 * Stopwatch.GetElapsedTime(started);
            bool isSharp = latest.ControlStandardErrors?.Max() <= options.ControlAim;
            if ((latest.Status == SolveStatus.Converged && (isSharp || isLate)) || samples >= options.MaxSamples)
            {
                return latest with { Paths = context.Wanted.HasFlag(Answers.Samples) ? estimator.Show() : null };
            }
        }
    }

    /// <summary>The least log Z that the search's own guides show, or null if it was still finding weight at its end.</summary>
    private double? Search(GuideSearch search, int pilots, Action<Mixture> report)
    {
        if (!search.Run(pilots, report))
        {
            return null;
        }

        Trust trust = new Estimator(sampler, search.Mixture).DrawUpTo(RoughSamples).Trust;
        return trust.Mean - Math.Min(Trust.Slack * trust.Error, Trust.Luck);
    }
}

/// <summary>What a solve hands on to the next: its guides, and whether the search for them was finished.</summary>
internal sealed record Findings(Mixture Mixture, bool IsComplete);
