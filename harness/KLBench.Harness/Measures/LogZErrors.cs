namespace KLBench.Harness;

/// <summary>Errors in log Z other than that of the last answer against the truth.</summary>
internal static class LogZErrors
{
    /// <summary>How far the run's log Z lies outside the tightest bounds that any run on its instance gave.</summary>
    public static double? BeyondBounds(ScoredRun run)
    {
        (double? lower, double? upper) = (run.Errors.KnownLower, run.Errors.KnownUpper);
        if (run.Result.StatedLogZ is not { } logZ || (lower ?? upper) is null)
        {
            return null;
        }

        double? excess = logZ > upper ? logZ - upper : 0;
        return logZ < lower ? lower - logZ : excess;
    }

    /// <exception cref="InputException">The text is not a time.</exception>
    public static Measure After(string time)
    {
        try
        {
            return After(Limits.ParseTime(time) ?? double.PositiveInfinity);
        }
        catch (InputException error)
        {
            throw new InputException($"In 'absLogZError@{time}', '{time}' must be a time, such as 500ms or 20s.", error);
        }
    }

    /// <summary>The error of the last estimate that a run had by a wall time. One that had none has failed.</summary>
    public static Measure After(double seconds)
    {
        bool IsKnown(ScoredRun run) => run.Result.Usage.WallSeconds <= seconds || run.Course?.Value is not null;
        double? Error(ScoredRun run)
        {
            bool isOver = run.Result.Usage.WallSeconds <= seconds;
            double? signed = isOver ? run.Errors.LogZ : run.Errors.OfEstimate(LastEstimate(run, seconds));
            return signed is { } error ? Math.Abs(error) : null;
        }

        return Catalogue.Named("absLogZError") with
        {
            Header = $"log Z error at {Figures.Duration(seconds)}",
            Value = Error,
            Applies = run => run.Errors.TrueLogZ is not null && IsKnown(run),
            DependsOnSpeed = true,
        };
    }

    private static double? LastEstimate(ScoredRun run, double seconds) =>
        run.Course?.Value?.LastOrDefault(point => point.Seconds <= seconds && point.LogZ is not null)?.LogZ;
}
