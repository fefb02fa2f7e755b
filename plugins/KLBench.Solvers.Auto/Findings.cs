namespace KLBench.Solvers.Auto;

/// <summary>What the solvers have found so far: the tightest bounds of any, and the estimate that deserves most trust.</summary>
internal sealed class Findings(SolverContext context)
{
    private readonly List<string> bounding = [];
    private FactorGraphSolution? best;
    private string bestName = "";
    private string sampledName = "";
    private string exactName = "";
    private FactorGraphSolution? withMarginals;
    private Solution? refusal;
    private double? lower;
    private double? upper;
    private int points;

    /// <summary>An exact answer with all that was asked for.</summary>
    public Solution? Certain { get; private set; }

    /// <summary>An exact log Z that lacks the marginals.</summary>
    public FactorGraphSolution? ExactLogZ { get; private set; }

    /// <summary>The best estimate for the chain.</summary>
    public ChainSolution? Sampled { get; private set; }

    /// <summary>Whether some estimate for the graph rests on samples.</summary>
    public bool HasSamples => best?.LogZStandardError is not null;

    public bool IsConverged => HasSamples && best?.Status == SolveStatus.Converged;

    public bool HasAnswer => (best ?? ExactLogZ) is not null || Sampled is not null;

    public bool HasUpperBound => upper is not null;

    private Solution? Leader => (Solution?)Sampled ?? best;

    /// <summary>Passes on a point of a solver's trace. Its estimate counts only if it is likely to be the best so far.</summary>
    public void Follow(TracePoint point, bool leads)
    {
        Tighten(point.LogZLower, point.LogZUpper);
        bool isBetter = leads && (Leader?.LogZStandardError is not { } error || point.Residual < error);
        double spread = isBetter ? point.Residual : Leader?.LogZStandardError ?? double.NaN;
        Report((isBetter ? point.LogZ : null) ?? Leader?.LogZ, spread);
    }

    /// <param name="name">The solver.</param>
    /// <param name="solution">What it gave.</param>
    /// <param name="leads">Whether its log Z is an estimate, and not only a bound.</param>
    public void Add(string name, Solution solution, bool leads)
    {
        if (solution is { IsExact: true, Status: SolveStatus.Converged or SolveStatus.Infeasible })
        {
            AddExact(name, solution);
            return;
        }

        if (solution is ChainSolution { LogZ: not null } estimate)
        {
            AddChain(name, estimate);
            return;
        }

        if (solution is not FactorGraphSolution { LogZ: not null } answer)
        {
            refusal ??= solution;
            return;
        }

        bounding.AddRange((answer.LogZLower ?? answer.LogZUpper) is null ? [] : [name]);
        Tighten(answer.LogZLower, answer.LogZUpper);
        bool isBest = best is null || (leads && Doubt(answer) <= Doubt(best));
        (best, bestName) = isBest ? (answer, name) : (best, bestName);
        bool hasSampledMarginals = withMarginals?.MarginalStandardErrors is not null;
        withMarginals = answer.Marginals is not null && (withMarginals is null || (leads && (isBest || !hasSampledMarginals)))
            ? answer
            : withMarginals;
        Report(Leader?.LogZ, Leader?.LogZStandardError ?? double.NaN);
    }

    /// <summary>An exact answer, with word of who gave it.</summary>
    public T Exactly<T>(string name, T solution)
        where T : Solution => solution with
        {
            Message = $"{solution.Message} Solved by {name}.".TrimStart(),
            LogZLower = solution.LogZ,
            LogZUpper = solution.LogZ,
            Iterations = Math.Max(points, solution.Iterations),
        };

    public FactorGraphSolution Conclude()
    {
        if (ExactLogZ is { } exact)
        {
            return withMarginals?.MarginalStandardErrors is null ? exact : withMarginals with
            {
                Message = $"log Z is exact, by {exactName}. The marginals are estimates, by {bestName}.",
                LogZ = exact.LogZ,
                LogZStandardError = null,
                LogZLower = exact.LogZ,
                LogZUpper = exact.LogZ,
                Iterations = points,
            };
        }

        if (best is null)
        {
            return new FactorGraphSolution { Status = refusal?.Status ?? SolveStatus.NotConverged, Message = refusal?.Message };
        }

        bool isConverged = IsConverged && Within(best.LogZ) == best.LogZ;
        string marginals = withMarginals is null || withMarginals == best ? "" : " The marginals are only rough.";
        string estimate = best.LogZ == best.LogZUpper && !HasSamples
            ? "There is no estimate, so log Z is the upper bound. The bounds are"
            : $"The estimate is by {bestName}, and the bounds";
        string sources = bounding.Count == 0
            ? $"The estimate is by {bestName}."
            : $"{estimate} by {string.Join(", ", bounding.Distinct())}.";
        return (withMarginals ?? best) with
        {
            Status = isConverged ? SolveStatus.Converged : SolveStatus.NotConverged,
            Message = $"No exact method fitted the limits. {sources}{marginals}",
            IsExact = false,
            LogZ = Within(best.LogZ),
            LogZStandardError = best.LogZStandardError,
            LogZLower = lower,
            LogZUpper = upper,
            Iterations = points,
            Memento = null,
            Diagnostics = best.Diagnostics,
        };
    }

    public ChainSolution ConcludeChain() => Sampled is not { } estimate
        ? new ChainSolution { Status = refusal?.Status ?? SolveStatus.NotConverged, Message = refusal?.Message }
        : estimate with
        {
            Status = Within(estimate.LogZ) == estimate.LogZ ? estimate.Status : SolveStatus.NotConverged,
            Message = $"No exact method fitted the limits. The estimate is by {sampledName}, "
                + $"and the bound{(lower is null || upper is null ? "" : "s")} by {string.Join(", ", bounding.Distinct())}."
                + $" {estimate.Message}".TrimEnd(),
            LogZ = Within(estimate.LogZ),
            LogZLower = lower,
            LogZUpper = upper,
            Iterations = points,
        };

    /// <summary>A later run has had more effort, unless it was left so little time that its bound is the weaker.</summary>
    private void AddChain(string name, ChainSolution estimate)
    {
        bounding.Add(name);
        Tighten(estimate.LogZLower, estimate.LogZUpper);
        bool isWorse = estimate.LogZLower < Sampled?.LogZLower && !(estimate.LogZStandardError < Sampled?.LogZStandardError);
        (Sampled, sampledName) = isWorse ? (Sampled, sampledName) : (estimate, name);
        Report(Sampled?.LogZ, Sampled?.LogZStandardError ?? double.NaN);
    }

    private void AddExact(string name, Solution solution)
    {
        if (solution is FactorGraphSolution { LogZ: not null, Marginals: null } partial
            && context.Wanted.HasFlag(Answers.Marginals))
        {
            (ExactLogZ, exactName) = (Exactly(name, partial), name);
            (lower, upper) = (partial.LogZ, partial.LogZ);
            Report(partial.LogZ, residual: 0);
        }
        else
        {
            Certain = Exactly(name, solution);
        }
    }

    /// <summary>
    /// An estimate without samples may be off by anything, and one that is only a bound ranks after the others.
    /// </summary>
    private double Doubt(FactorGraphSolution solution)
    {
        const double Unsampled = 1e3;
        double logZ = solution.LogZ ?? 0;
        double outside = Math.Abs(logZ - (Within(logZ) ?? 0));
        return outside + (solution.LogZStandardError ?? (logZ == solution.LogZUpper ? double.MaxValue : Unsampled));
    }

    private double? Within(double? logZ) => logZ > upper ? upper : logZ < lower ? lower : logZ;

    private void Tighten(double? newLower, double? newUpper)
    {
        if (ExactLogZ is null)
        {
            lower = new[] { lower, newLower }.Max();
            upper = new[] { upper, newUpper }.Min();
        }
    }

    private void Report(double? logZ, double residual)
    {
        points++;
        context.Trace?.Invoke(new TracePoint(points, residual) { LogZ = Within(logZ), LogZLower = lower, LogZUpper = upper });
    }
}
