namespace KLBench.Problems.StagHunt;

internal sealed class HuntInstance(Hunt hunt, Arguments resolved) : Instance
{
    public override Arguments Resolved => resolved;

    public override FactorGraph CreateFactorGraph() => new HuntGraph(hunt).Build();

    public override Chain CreateChain() => new HuntChain(hunt);

    public override IEnumerable<Readout> Read(ControlBeliefs beliefs)
    {
        if (beliefs.States is [.., double[][] ends])
        {
            yield return Readout.Matrix("endsOnStag", ends.Select(end => hunt.Board.Stags.Select(cell => end[cell])));
            yield return Readout.Vector("endsOnAHare", ends.Select(end => hunt.Board.Hares.Sum(cell => end[cell])));
        }
    }

    public override IEnumerable<Picture> Illustrate(Outcome outcome) => [BoardPicture.Of(hunt.Board, outcome)];

    public override string Draw(IReadOnlyList<double[]> states) => BoardText.Draw(hunt.Board, states);
}
