using KLBench.Numerics;

namespace KLBench.Inference;

/// <summary>Probabilities and their standard errors, laid out as in a pruned graph.</summary>
public sealed record Probabilities(double[] Means, double[] Errors)
{
    public static Probabilities Of(WeightedShares shares) => new([.. shares.Means], shares.StandardErrors());

    public bool Agrees(Probabilities other) => Enumerable.Range(0, Means.Length)
        .All(at => Math.Abs(Means[at] - other.Means[at]) <= Trust.Slack * double.Hypot(Errors[at], other.Errors[at]));
}

/// <summary>What a sampler has found about a factor graph.</summary>
/// <param name="OfLogZ">Its log Z.</param>
/// <param name="Variables">The marginals.</param>
/// <param name="Factors">The factors' marginals, if they are wanted.</param>
/// <param name="Tolerance">The largest standard error of a variable's probability at convergence.</param>
public sealed record GraphEstimate(Trust OfLogZ, Probabilities Variables, Probabilities? Factors, double Tolerance)
{
    /// <summary>The diagnostic for <see cref="LargestError"/>, by the spread alone.</summary>
    public const string LargestErrorName = "largestStandardError";

    /// <summary>Of a variable's probability.</summary>
    public double LargestError => Variables.Errors.DefaultIfEmpty().Max();

    /// <summary>With the target for the marginals.</summary>
    public Trust Trust => OfLogZ with { Targets = [("a probability", LargestError, Tolerance)] };

    /// <summary>The marginals' standard errors stand or fall with that of log Z.</summary>
    public FactorGraphSolution ToSolution(PrunedGraph graph, Dictionary<string, double>? diagnostics = null)
    {
        Ragged<double> marginals = graph.Unary.With(Variables.Means);
        Ragged<double> errors = graph.Unary.With(Variables.Errors);
        bool hasErrors = Trust.StandardError is not null;
        return Trust.Judge(new FactorGraphSolution
        {
            Status = SolveStatus.NotConverged,
            Marginals = graph.RestoreMarginals(marginals),
            MarginalStandardErrors = hasErrors ? graph.RestoreMarginals(errors, certain: 0) : null,
            FactorMarginals =
                Factors is null ? null : graph.RestoreFactorMarginals(marginals, graph.LogWeights.With(Factors.Means)),
            FactorMarginalStandardErrors = hasErrors && Factors is not null
                ? graph.RestoreFactorMarginals(errors, graph.LogWeights.With(Factors.Errors), certain: 0)
                : null,
            Diagnostics = new Dictionary<string, double>(diagnostics ?? []) { [LargestErrorName] = LargestError },
        });
    }
}
