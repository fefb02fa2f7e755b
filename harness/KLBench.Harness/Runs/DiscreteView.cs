using KLBench.Control;

namespace KLBench.Harness;

/// <summary>A view whose plans are played by the rules of the instance's chain.</summary>
internal abstract class DiscreteView(Instance instance) : View(instance)
{
    /// <summary>
    /// A control problem with more probabilities than this over all times keeps none, and gets no marginal errors.
    /// </summary>
    protected const double MostMarginals = 1e7;

    private Chain? chain;

    public override double SolvesOnPath => (double)Chain.Horizon * Chain.Agents.Count;

    public Chain Chain => chain ??= Instance.CreateChain() ?? throw Missing(Views.Chain);

    public override Plan Decode(Solution first, Decoding decoding, FurtherSolves solves) =>
        PilotFor(solves).Decode(Steer(first, decoding, solves));

    public override IEnumerable<double?> Rollouts(Solution first, int count, FurtherSolves solves) =>
        PilotFor(solves).Rollouts(Steer(first, Decoding.Resolve, solves), count);

    protected abstract IController Steer(Solution first, Decoding decoding, FurtherSolves solves);

    protected RunResult WithControl(RunResult result, ControlBeliefs beliefs)
    {
        Outcome = new Outcome { Marginals = beliefs.States ?? [], Actions = beliefs.FirstAction is { } first ? [first] : [] };
        double[][]? marginals = beliefs.States?.Skip(1).SelectMany(slice => slice).ToArray();
        return result with
        {
            IsControl = true,
            Readouts = [.. Instance.Read(beliefs).Select(Figure.From)],
            Marginals = marginals?.Sum(row => (double)row.Length) <= MostMarginals ? marginals : null,
        };
    }

    protected Pilot PilotFor(FurtherSolves solves) => new(Chain, solves.PilotSeed, solves.Context.Cancellation);
}
