namespace KLBench.Problems.UserChain;

internal sealed class OpenInstance(OpenFileChain chain, Arguments resolved) : Instance
{
    private const int MostStepsShown = 200;

    public override Arguments Resolved => resolved;

    public override IEnumerable<string> Warnings =>
        chain.Horizon != OpenHorizon.FirstExit && chain.File.Costs.Any(term => term.HasEnd)
            ? chain.File.Warnings.Append($"{chain.File.Place.Path}: nothing ends this problem, so its end costs are left out.")
            : chain.File.Warnings;

    public override string? Lacks(Views view) =>
        view == Views.OpenChain ? null : "It has no fixed horizon. Give a number of moves, as in horizon=50.";

    public override OpenChain CreateOpenChain() => chain;

    public override IEnumerable<Readout> Read(ControlBeliefs beliefs) =>
        chain.File.Components is [{ Names.Count: <= ChainInstance.MostStatesShown }] && beliefs.FirstAction is { } next
            ? [ChainInstance.ReadStates(chain.File.Components, "firstState", "after the first move", [next])]
            : [];

    public override string Draw(IReadOnlyList<double[]> states) => Draw(states, int.MaxValue);

    public override string Draw(IReadOnlyList<double[]> states, int width)
    {
        int hidden = states.Count - 1 - MostStepsShown;
        string shown = PlanText.Draw(chain.File.Components, [.. states.Take(MostStepsShown + 1)], width);
        return hidden > 0 ? FormattableString.Invariant($"{shown}\nand {hidden:N0} more moves") : shown;
    }
}
