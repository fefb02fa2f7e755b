using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.Gibbs;

/// <summary>Guesses how many valid continuations a frontier state has, from belief propagation on the zeros alone.</summary>
internal sealed class Lookahead
{
    private const int Sweeps = 30;
    private const double Damping = 0.5;

    private readonly Route route;
    private readonly PrunedGraph support;
    private readonly Messages<Wide> messages;

    public Lookahead(Core core, Route route, CancellationToken cancellation)
    {
        this.route = route;

        // The core is pruned already, so variables keep their numbers, and factors are numbered as the stages are.
        IEnumerable<int> sizes = Enumerable.Range(0, core.Graph.VariableCount).Select(core.Graph.Size);
        support = PrunedGraph.Create(new FactorGraph(sizes, route.Stages.Select(stage => SupportOf(core, stage))), cancellation)
            ?? throw new InvalidOperationException("A pruned graph cannot lose a state.");
        messages = new Messages<Wide>(support, new HangingTrees(support, peel: false));
        for (int sweep = 0; sweep < Sweeps; sweep++)
        {
            cancellation.ThrowIfCancellationRequested();
            for (int step = 0; step < support.FactorCount; step++)
            {
                int factor = sweep % 2 == 0 ? support.FactorCount - 1 - step : step;
                messages.Propose(factor);
                messages.Commit(factor, sweep == 0 ? 0 : Damping);
            }
        }
    }

    /// <summary>For each node after a stage, its ways times the messages from later stages, as shares of the total.</summary>
    public double[] Proposal(int stage, Frontier frontier, Wide[] ways)
    {
        Wide[] scores = [.. ways];
        foreach ((int position, int variable) in route.Stages[stage].Frontier.Index())
        {
            Wide[] future = FutureOf(variable, stage);
            for (int node = 0; node < scores.Length; node++)
            {
                scores[node] *= future[frontier.Row(node)[position]];
            }
        }

        // A defensive mixture: a share for the plain count keeps the weights bounded where the guess is wrong.
        const double DefensiveShare = 0.1;
        var guessed = new double[ways.Length];
        var plain = new double[ways.Length];
        WeightSpan.ToProbabilities<Wide>(scores, guessed);
        WeightSpan.ToProbabilities<Wide>(ways, plain);
        return [.. guessed.Zip(plain, (guess, share) => ((1 - DefensiveShare) * guess) + (DefensiveShare * share))];
    }

    private static Factor SupportOf(Core core, Stage stage)
    {
        int[] StatesOf(int entry) =>
            [.. Enumerable.Range(0, stage.Scope.Length).Select(position => stage.StateOf(entry, position))];
        IEnumerable<(int[], double)> entries = Enumerable.Range(0, core.LogWeights[stage.Factor].Length)
            .Select(entry => (StatesOf(entry), 0.0));
        return new Factor(stage.Scope, FactorTable.Sparse([.. stage.Scope.Select(core.Graph.Size)], entries));
    }

    private Wide[] FutureOf(int variable, int stage)
    {
        Wide[] product = [.. Enumerable.Repeat(Wide.One, support.Size(variable))];
        foreach (int edge in support.Edges[variable])
        {
            for (int state = 0; support.FactorOfEdge[edge] > stage && state < product.Length; state++)
            {
                product[state] *= messages.Message(edge)[state];
            }
        }

        return product;
    }
}
