using System.Globalization;

namespace KLBench.Problems.BlocksWorld;

internal sealed class BlocksInstance(BlocksTask task, Arguments resolved) : Instance
{
    public override Arguments Resolved => resolved;

    public override ViewSize? SizeOf(Views view) => view == Views.FactorGraph ? BlocksGraph.SizeOf(task) : null;

    public override FactorGraph CreateFactorGraph() => BlocksGraph.Build(task);

    public override Chain CreateChain() => new BlocksChain(task);

    public override IEnumerable<Readout> Read(ControlBeliefs beliefs)
    {
        string[] stacks = [.. Enumerable.Range(0, task.Stacks).Select(stack => $"stack {Text(stack)}")];
        if (beliefs.FirstAction is { } actions)
        {
            yield return Readout.Matrix("firstAction", actions.Chunk(Ring.Directions)).Labelled(
                "the probability of each first move of a block",
                stacks.Select(stack => $"from {stack}"),
                [["to previous", "stays", "to next"]]);
        }

        if (beliefs.States is { } states)
        {
            yield return Readout.Vector("meanFinalHeights", states[^1].Select(BlocksPictures.Mean))
                .Labelled("the mean number of blocks at the end", [], [stacks]);
        }
    }

    public override IEnumerable<Picture> Illustrate(Outcome outcome) => BlocksPictures.Of(outcome, task.Stacks);

    public override string Draw(IReadOnlyList<double[]> states) => Draw(states, int.MaxValue);

    /// <summary>A row for each stack and a column for each time, with a dot for an empty stack.</summary>
    public override string Draw(IReadOnlyList<double[]> states, int width)
    {
        const int MostTimesPerBand = 30;
        const int LabelWidth = 9;
        int cellWidth = 1 + Text(Math.Max(task.Blocks, states.Count - 1)).Length;
        int timesPerBand = Math.Clamp((width - LabelWidth) / cellWidth, 1, MostTimesPerBand);
        string Row(string label, IEnumerable<string> cells) =>
            label.PadRight(LabelWidth) + string.Concat(cells.Select(cell => cell.PadLeft(cellWidth)));

        var lines = new List<string>();
        foreach (int[] times in Enumerable.Range(0, states.Count).Chunk(timesPerBand))
        {
            lines.Add(Row("time", times.Select(Text)));
            for (int stack = 0; stack < task.Stacks; stack++)
            {
                IEnumerable<int> heights = times.Select(time => (int)states[time][stack]);
                lines.Add(Row($"stack {Text(stack)}", heights.Select(height => height == 0 ? "." : Text(height))));
            }
        }

        return string.Join('\n', lines);
    }

    private static string Text(int number) => number.ToString(CultureInfo.InvariantCulture);
}
