namespace KLBench.Problems.StagHunt;

internal sealed class HuntInstance(Hunt hunt, Arguments resolved) : Instance
{
    public override Arguments Resolved => resolved;

    public override ViewSize? SizeOf(Views view) => view == Views.FactorGraph ? new HuntGraph(hunt).Size() : null;

    public override FactorGraph CreateFactorGraph() => new HuntGraph(hunt).Build();

    public override Chain CreateChain() => new HuntChain(hunt);

    public override IEnumerable<Readout> Read(ControlBeliefs beliefs)
    {
        if (beliefs.States is [.., double[][] ends])
        {
            string[] hunters = [.. ends.Select((_, hunter) => FormattableString.Invariant($"hunter {hunter}"))];
            IEnumerable<string> stags = hunt.Board.Stags.Select(cell => FormattableString.Invariant($"cell {cell}"));
            yield return Readout.Matrix("endsOnStag", ends.Select(end => hunt.Board.Stags.Select(cell => end[cell])))
                .Labelled("the probability of ending on the stag in each cell", hunters, [stags]);
            yield return Readout.Vector("endsOnAHare", ends.Select(end => hunt.Board.Hares.Sum(cell => end[cell])))
                .Labelled("the probability of ending on any hare", [], [hunters]);
        }
    }

    public override IEnumerable<Picture> Illustrate(Outcome outcome) => [BoardPicture.Of(hunt.Board, outcome)];

    public override string Draw(IReadOnlyList<double[]> states) => BoardText.Draw(hunt.Board, states);
}
