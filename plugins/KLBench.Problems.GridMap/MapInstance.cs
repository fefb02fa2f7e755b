using static System.FormattableString;

namespace KLBench.Problems.GridMap;

/// <param name="robots">The robots.</param>
/// <param name="moves">T, for a fixed horizon.</param>
/// <param name="open">The chain, for any other.</param>
/// <param name="resolved">All the parameters.</param>
internal sealed class MapInstance(Robots robots, int? moves, OpenChain? open, Arguments resolved) : Instance
{
    private readonly Lazy<ViewSize?> graphSize = new(() => moves is { } horizon ? new RobotGraph(robots, horizon).Size() : null);

    public override Arguments Resolved => resolved;

    public override string? Lacks(Views view) => (view, moves) switch
    {
        (Views.OpenChain, not null) => "It has a fixed horizon. Give horizon=first-exit, discounted or average.",
        (Views.Chain or Views.FactorGraph, null) => "It has no fixed horizon. Give a number of moves, as in horizon=50.",
        (Views.FactorGraph, _) when graphSize.Value?.Entries > RobotGraph.MostEntries =>
            Invariant($"Its factor graph would have more than {RobotGraph.MostEntries:N0} entries."),
        _ => null,
    };

    public override ViewSize? SizeOf(Views view) => view == Views.FactorGraph ? graphSize.Value : null;

    public override Chain? CreateChain() => moves is { } horizon ? new TimedChain(robots, horizon) : null;

    public override OpenChain? CreateOpenChain() => open;

    public override FactorGraph? CreateFactorGraph() =>
        moves is { } horizon && Lacks(Views.FactorGraph) is null ? new RobotGraph(robots, horizon).Build() : null;

    public override IEnumerable<Readout> Read(ControlBeliefs beliefs)
    {
        if (beliefs.FirstAction is { } places)
        {
            IEnumerable<int> targets = Map.Steps.Select((_, step) => robots.Map.After(robots.Starts[0], step));
            yield return Readout.Vector("firstMove", targets.Select(place => place < 0 ? 0 : places[place]))
                .Labelled("the probability of each first move of robot 0", [], [Map.Steps.Select(step => step.Name)]);
        }
    }

    public override IEnumerable<Picture> Illustrate(Outcome outcome)
    {
        // Any other robots wait on their goals.
        double CostFrom(int place) => outcome.Policy?.CostToGo(0, [place, .. robots.Goals.AsSpan(1)]) ?? 0;
        double[] costs = moves is { } horizon
            ? LoneRobot.CostsFromAnywhere(robots, robot: 0, horizon)
            : [.. Enumerable.Range(0, robots.Map.Count).Select(CostFrom)];
        return [MapPicture.Of(robots, costs, outcome.Plan)];
    }

    public override string Draw(IReadOnlyList<double[]> states) => Draw(states, int.MaxValue);

    public override string Draw(IReadOnlyList<double[]> states, int width) => MapText.Draw(robots.Map, states, width);
}
