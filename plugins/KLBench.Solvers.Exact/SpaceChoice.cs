namespace KLBench.Solvers.Exact;

/// <summary>The states to work on, and whether the marginals are worked out. There is no space if none fits.</summary>
internal sealed record SpaceChoice(Space? Space, MemoryEstimate Estimate, bool WithMarginals, string? Refusal);

/// <summary>Chooses between all joint states and those within reach, with or without symmetries.</summary>
internal sealed class SpaceChooser(Chain chain, Thresholds thresholds)
{
    // A count of moves includes those that stay, and a probability for each, which the search may not need to store.
    private const double Overestimate = 3;

    public SpaceChoice Choose(bool insistsOnMarginals, SolverContext context)
    {
        bool wantsMarginals = context.Wanted.HasFlag(Answers.Marginals) || insistsOnMarginals;
        if (chain is not { IsStationary: true, Agents: [Agent agent], Horizon: > 0 } || !StateCode.Exists(agent)
            || context.Wanted.HasFlag(Answers.FullPolicy))
        {
            var estimate = MemoryEstimate.Of(chain, Needs(wantsMarginals) | (context.Wanted & Answers.FullPolicy), thresholds);
            string? refusal = estimate.Refusal(context);
            return new SpaceChoice(refusal is null ? new JointSpace(chain, context) : null, estimate, wantsMarginals, refusal);
        }

        var none = StateCode.For(agent, []);
        if (insistsOnMarginals)
        {
            return Reach(none, withMarginals: true, context);
        }

        SpaceChoice folded = Reach(StateCode.For(agent, chain.Symmetries), withMarginals: false, context);
        if (!wantsMarginals || folded.Space is not ReachedSpace space
            || space.Work() * space.SymmetryCount > thresholds.MarginalWork)
        {
            return folded;
        }

        SolverContext rest = context with { MemoryBudgetBytes = context.MemoryBudgetBytes - (long)space.Bytes };
        SpaceChoice unfolded = space.SymmetryCount == 1
            ? Fit(space, withMarginals: true, context)
            : Reach(none, withMarginals: true, rest);
        return unfolded.Space is null ? folded : unfolded;
    }

    private static Answers Needs(bool withMarginals) => withMarginals ? Answers.Marginals : Answers.None;

    private SpaceChoice Reach(StateCode code, bool withMarginals, SolverContext context)
    {
        var whole = MemoryEstimate.Of(chain, Needs(withMarginals), thresholds, share: 1.0 / code.SymmetryCount);

        // Windows are slow to push forwards.
        var space = new ReachedSpace(chain, code, withMarginals ? thresholds with { WindowsPerEntry = 0 } : thresholds, context);
        SolverContext generous = context with { MemoryBudgetBytes = (long)(Overestimate * context.MemoryBudgetBytes) };
        bool isHopeless = whole.Refusal(generous) is not null;
        bool IsTooMuch() =>
            space.Bytes > context.MemoryBudgetBytes / 1.5 || (isHopeless && space.LargestCount > thresholds.ProbedStates);
        if (space.Explore(IsTooMuch))
        {
            return Fit(space, withMarginals, context);
        }

        if (whole.Refusal(context, "up to") is { } refusal)
        {
            return new SpaceChoice(null, whole, withMarginals, refusal);
        }

        var found = MemoryEstimate.Of(space, Needs(withMarginals), thresholds);
        string cause = found.Refusal(context, "at least") ?? "The search for the states outgrew the memory limit.";
        return new SpaceChoice(null, found, withMarginals, cause);
    }

    private SpaceChoice Fit(ReachedSpace space, bool withMarginals, SolverContext context)
    {
        var estimate = MemoryEstimate.Of(space, Needs(withMarginals), thresholds);
        string? refusal = estimate.Refusal(context);
        return new SpaceChoice(refusal is null ? space : null, estimate, withMarginals, refusal);
    }
}
