using KLBench;

namespace Plugins;

internal sealed class QueueInstance(int capacity, int start, int horizon, double jobCost) : Instance
{
    public override Chain CreateChain() => new QueueChain(capacity, start, horizon, jobCost);

    public override FactorGraph CreateFactorGraph()
    {
        // Tables hold logs: log q for a move, and −R for a state.
        int size = capacity + 1;
        var moves = from length in Enumerable.Range(0, size)
                    from next in QueueAgent.NextLengths(length, capacity)
                    select (new[] { length, next }, Math.Log(0.5));
        var move = FactorTable.Sparse([size, size], moves);
        var waiting = FactorTable.Dense([size], [.. Enumerable.Range(0, size).Select(length => -jobCost * length)]);

        var builder = new FactorGraphBuilder();
        int[] lengths = builder.AddVariables(horizon + 1, size);
        builder.AddFactor(waiting, lengths[0]);
        for (int time = 1; time <= horizon; time++)
        {
            builder.AddFactor(move, lengths[time - 1], lengths[time]);
            builder.AddFactor(waiting, lengths[time]);
        }

        // The state at each time is one variable, and the one agent's action is the next state.
        int[][] states = [.. lengths.Chunk(1)];
        var control = new ControlVariables(states, actions: [.. states.Skip(1).Chunk(1)]);
        return new FactorGraph(builder.Sizes, builder.Factors) { Control = control }.WithEvidence([(lengths[0], start)]);
    }

    public override IEnumerable<Readout> Read(ControlBeliefs beliefs)
    {
        if (beliefs.States is { } states)
        {
            double mean = states[horizon][0].Select((probability, length) => probability * length).Sum();
            yield return Readout.Vector("meanFinalLength", [mean]).Labelled("the mean length at the end", rows: [], ["jobs"]);
        }
    }
}
