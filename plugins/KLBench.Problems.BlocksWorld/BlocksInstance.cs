namespace KLBench.Problems.BlocksWorld;

internal sealed class BlocksInstance(BlocksTask task, Arguments resolved) : Instance
{
    public override Arguments Resolved => resolved;

    public override FactorGraph CreateFactorGraph() => BlocksGraph.Build(task);

    public override Chain CreateChain() => new BlocksChain(task);

    public override IEnumerable<Readout> Read(ControlBeliefs beliefs)
    {
        if (beliefs.FirstAction is { } actions)
        {
            yield return Readout.Matrix("firstAction", actions.Chunk(Ring.Directions));
        }

        if (beliefs.States is { } states)
        {
            yield return Readout.Vector("meanFinalHeights", states[^1].Select(Mean));
        }
    }

    private static double Mean(double[] marginal) => marginal.Select((probability, height) => probability * height).Sum();
}
