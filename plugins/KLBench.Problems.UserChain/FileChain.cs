namespace KLBench.Problems.UserChain;

/// <summary>The chain view of a file, with its costs divided by λ.</summary>
internal sealed class FileChain : Chain
{
    // Beyond this a log weight has too few digits left for probabilities to be right to 1e-9.
    private const double LargestLogWeight = 1e6;

    public FileChain(ChainFile file, int horizon, double lambda)
    {
        File = file;
        Horizon = horizon;
        Lambda = lambda;
        Start = [.. file.Components.Select(component => component.Start)];
        IsStationary = file.Costs.All(term => term.IsStationary)
            && file.Components.All(component => component.Transitions.IsStationary);
        if (file.Costs.Any(term => term.LargestSize / lambda > LargestLogWeight))
        {
            throw new InputException(
                $"{file.Place.Path}: a cost over lambda is larger than 1,000,000 in size. Use inf to forbid a state.");
        }
    }

    public ChainFile File { get; }

    public double Lambda { get; }

    public override int Horizon { get; }

    public override IReadOnlyList<int> Start { get; }

    public override IReadOnlyList<Agent> Agents => File.Components;

    public override bool IsStationary { get; }

    public override ICostEstimate? CreateCostEstimate(CancellationToken cancellation) =>
        SeparateCosts.Fit(this) ? new SeparateCosts(this, cancellation) : null;

    public override double Cost(int time, ReadOnlySpan<int> state)
    {
        double cost = 0;
        for (int component = 0; time == Horizon && component < state.Length; component++)
        {
            cost += File.Components[component].MayEndIn(state[component]) ? 0 : double.PositiveInfinity;
        }

        foreach (CostTerm term in File.Costs)
        {
            cost += term.At(state, time, Horizon);
        }

        return cost / Lambda;
    }
}
