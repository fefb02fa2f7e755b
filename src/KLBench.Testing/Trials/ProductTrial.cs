namespace KLBench.Testing;

/// <summary>
/// Independent graphs as one. Z is the product of theirs and their marginals are unchanged, so only each part is enumerated.
/// </summary>
/// <param name="parts">The graphs, whose variables and factors are numbered one part after another.</param>
/// <param name="description">What the parts are like.</param>
internal sealed class ProductTrial(GraphTrial[] parts, string description) : GraphTrial(Combine(parts))
{
    public override string Describe() => FormattableString.Invariant(
        $"The model has {Graph.Sizes.Count} variables in {parts.Length} independent parts: {description}.");

    protected override Reading FindTruth() => Known(
        parts.Sum(part => part.Truth.LogZ.GetValueOrDefault()),
        parts.Sum(part => part.Truth.LargestLogWeight),
        parts.SelectMany(part => part.Marginals),
        parts.SelectMany(part => part.FactorMarginals));

    private static FactorGraph Combine(GraphTrial[] parts)
    {
        var builder = new FactorGraphBuilder();
        var evidence = new List<(int Variable, int State)>();
        foreach (FactorGraph part in parts.Select(part => part.Graph))
        {
            int[] variables = [.. part.Sizes.Select(builder.AddVariable)];
            evidence.AddRange(part.Evidence.Select(clamp => (variables[clamp.Key], clamp.Value)));
            foreach (Factor factor in part.Factors)
            {
                builder.AddFactor(factor.Table, Array.ConvertAll(factor.Scope.ToArray(), variable => variables[variable]));
            }
        }

        return builder.Build().WithEvidence(evidence);
    }
}
