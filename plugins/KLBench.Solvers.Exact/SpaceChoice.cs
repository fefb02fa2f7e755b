namespace KLBench.Solvers.Exact;

/// <summary>The states to work on, and whether the marginals are worked out. There is no space if none fits.</summary>
internal sealed record SpaceChoice(Space? Space, MemoryEstimate Estimate, bool WithMarginals, string? Refusal)
{
    // Marginals need every state, symmetric or not. They come unasked up to this many entries of q visited: a few seconds.
    private const double MostMarginalWork = 5e8;

    // When all states would not fit, those within reach still may. The search for them goes this far: a few seconds.
    private const int MostProbedStates = 2_000_000;

    // A count of moves includes those that stay, and a probability for each, which the search may not need to store.
    private const double Overestimate = 3;

    public static SpaceChoice For(Chain chain, bool insistsOnMarginals, SolverContext context)
    {
        bool wantsMarginals = context.Wanted.HasFlag(Answers.Marginals) || insistsOnMarginals;
        if (chain is not { IsStationary: true, Agents: [Agent agent], Horizon: > 0 } || !StateCode.Exists(agent)
            || context.Wanted.HasFlag(Answers.FullPolicy))
        {
            var estimate = MemoryEstimate.Of(chain, Needs(wantsMarginals) | (context.Wanted & Answers.FullPolicy));
            string? refusal = estimate.Refusal(context);
            return new SpaceChoice(refusal is null ? new JointSpace(chain, context) : null, estimate, wantsMarginals, refusal);
        }

        var none = StateCode.For(agent, []);
        if (insistsOnMarginals)
        {
            return Reach(chain, none, withMarginals: true, context);
        }

        SpaceChoice folded = Reach(chain, StateCode.For(agent, chain.Symmetries), withMarginals: false, context);
        if (!wantsMarginals || folded.Space is not ReachedSpace space || space.Work() * space.SymmetryCount > MostMarginalWork)
        {
            return folded;
        }

        SpaceChoice unfolded = space.SymmetryCount == 1
            ? Fit(space, withMarginals: true, context)
            : Reach(
                chain,
                none,
                withMarginals: true,
                context with { MemoryBudgetBytes = context.MemoryBudgetBytes - (long)space.Bytes });
        return unfolded.Space is null ? folded : unfolded;
    }

    private static Answers Needs(bool withMarginals) => withMarginals ? Answers.Marginals : Answers.None;

    private static SpaceChoice Reach(Chain chain, StateCode code, bool withMarginals, SolverContext context)
    {
        var whole = MemoryEstimate.Of(chain, Needs(withMarginals), share: 1.0 / code.SymmetryCount);
        var space = new ReachedSpace(chain, code, context);
        bool isHopeless =
            whole.Refusal(context with { MemoryBudgetBytes = (long)(Overestimate * context.MemoryBudgetBytes) }) is not null;
        if (space.Explore(() =>
            space.Bytes > context.MemoryBudgetBytes / 1.5 || (isHopeless && space.LargestCount > MostProbedStates)))
        {
            return Fit(space, withMarginals, context);
        }

        var found = MemoryEstimate.Of(space, Needs(withMarginals));
        return whole.Refusal(context, "up to") is { } refusal
            ? new SpaceChoice(null, whole, withMarginals, refusal)
            : new SpaceChoice(
                null,
                found,
                withMarginals,
                found.Refusal(context, "at least") ?? "The search for the states outgrew the memory limit.");
    }

    private static SpaceChoice Fit(ReachedSpace space, bool withMarginals, SolverContext context)
    {
        var estimate = MemoryEstimate.Of(space, Needs(withMarginals));
        string? refusal = estimate.Refusal(context);
        return new SpaceChoice(refusal is null ? space : null, estimate, withMarginals, refusal);
    }
}
