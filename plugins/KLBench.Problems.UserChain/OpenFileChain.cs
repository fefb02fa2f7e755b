using KLBench.Formats;

namespace KLBench.Problems.UserChain;

/// <summary>A file's chain with no fixed horizon, and with its costs divided by λ.</summary>
internal sealed class OpenFileChain : OpenChain
{
    // Its time 0 has the usual costs, and its time 1 those at the end.
    private readonly FileChain oneStep;

    /// <exception cref="InputException">The file does not suit the horizon.</exception>
    public OpenFileChain(ChainFile file, OpenHorizon horizon, double discount, double lambda)
    {
        oneStep = new FileChain(file, 1, lambda);
        Horizon = horizon;
        Discount = discount;
        Place? timed = file.Components.Select(part => part.Transitions.FirstTimed)
            .Concat(file.Costs.Select(term => term.FirstTimed))
            .FirstOrDefault(place => place is not null);
        if (timed is { } row)
        {
            throw row.Error("this row holds only at some times, and without a fixed horizon nothing may depend on time.");
        }

        if (horizon != OpenHorizon.FirstExit && file.FirstGoal is { } goal)
        {
            throw goal.Error("nothing ends a discounted or an average problem, so it can have no goal. Use costs instead.");
        }

        if (horizon == OpenHorizon.FirstExit && file.FirstGoal is null)
        {
            throw new InputException($"{file.Place.Path}: a first-exit problem needs a goal, where its paths end.");
        }
    }

    public ChainFile File => oneStep.File;

    public override OpenHorizon Horizon { get; }

    public override double Discount { get; }

    public override IReadOnlyList<int> Start => oneStep.Start;

    public override IReadOnlyList<Agent> Agents => oneStep.Agents;

    public override double Cost(ReadOnlySpan<int> state) =>
        oneStep.Cost(Horizon == OpenHorizon.FirstExit && IsGoal(state) ? 1 : 0, state);

    public override bool IsGoal(ReadOnlySpan<int> state)
    {
        bool isGoal = true;
        for (int component = 0; component < state.Length; component++)
        {
            isGoal &= File.Components[component].MayEndIn(state[component]);
        }

        return isGoal;
    }
}
