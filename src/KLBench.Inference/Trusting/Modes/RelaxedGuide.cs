using KLBench.Numerics;

namespace KLBench.Inference;

/// <summary>
/// The model without its weaker factors, which is narrow enough to draw from exactly. It covers every mode of a small, closely
/// tied part, in every combination with those of other parts. A factor that is left out stays as its mean pull on each variable:
/// <code>
/// q(x) ∝ Π_{f kept} ψ_f(x_f) · Π_i φ_i(x_i) Π_{f∋i left out} exp ⟨log ψ_f | x_i⟩_b
/// </code>
/// </summary>
internal sealed class RelaxedGuide : Guide
{
    private const double MostEntries = 5e6;
    private const double WorkPerEntry = 60;

    // The weakest factor that is kept is tried at these strengths, in nats. One with zeros is always kept.
    private static readonly double[] Bars = [0, 0.03, 0.12, 0.5, 2, 8];

    private readonly PrunedGraph graph;
    private readonly Tries tries;

    // In the reverse of their elimination: each variable, and its product of tables with that table's strides.
    private readonly List<(int Variable, LogTable Product, int[] Scope, int[] Strides)> steps = [];

    /// <param name="graph">The graph.</param>
    /// <param name="tries">Its factors.</param>
    /// <param name="shape">What is kept.</param>
    /// <param name="beliefs">b.</param>
    /// <param name="effort">Is charged.</param>
    public RelaxedGuide(PrunedGraph graph, Tries tries, Shape shape, Ragged<double> beliefs, Effort effort)
    {
        (this.graph, this.tries) = (graph, tries);
        int[] places = Plan.Invert(shape.Order);
        List<LogTable>[] buckets = [.. shape.Order.Select(_ => new List<LogTable>())];
        void Pass(LogTable table) => (table.Scope.Count > 0 ? buckets[table.Scope.Min(own => places[own])] : null)?.Add(table);
        Array.ForEach(LogTable.Of(Relax(shape.Bar, beliefs)), Pass);
        foreach ((int variable, List<LogTable> bucket) in shape.Order.Zip(buckets))
        {
            var product = LogTable.Product(bucket);
            int[] scope = [.. product.Scope];
            int[] strides = [.. scope.Select((_, at) => scope[(at + 1)..].Aggregate(1, (all, own) => all * graph.Size(own)))];
            steps.Add((variable, product, scope, strides));
            Pass(product.SumOut(variable));
            effort.Spend(WorkPerEntry * product.LogWeights.Length);
        }

        steps.Reverse();
    }

    /// <summary>The most factors that fit. Null if even the strongest alone do not.</summary>
    public static Shape? Fit(PrunedGraph graph, Tries tries, Effort effort, SolverContext context)
    {
        int[] sizes = [.. Enumerable.Range(0, graph.VariableCount).Select(graph.Size)];
        double most = Math.Min(MostEntries, context.MemoryBudgetBytes / 100.0);
        foreach (double bar in Bars.DistinctBy(bar => tries.Strengths.Count(strength => strength >= bar)))
        {
            int[] Neighbours(int variable) =>
            [
                .. graph.Edges[variable].ToArray().Select(edge => graph.FactorOfEdge[edge])
                    .Where(factor => tries.Strengths[factor] >= bar)
                    .SelectMany(factor => graph.Scopes[factor].ToArray()).Where(other => other != variable).Distinct().Order(),
            ];
            var links = new InteractionGraph([.. Enumerable.Range(0, sizes.Length).Select(Neighbours)], sizes);
            var minFill = new MinFill(links, isWeighted: true, context.Cancellation);
            (int[] Order, double Cost)? found = minFill.Run(noise: 0, costToBeat: most, new SeededRandom(0));
            effort.Spend(minFill.Work);
            if (found is var (order, cost))
            {
                // Without any factor it would be mean field, which BP improves on.
                return cost > sizes.Sum() ? new Shape(bar, order) : null;
            }
        }

        return null;
    }

    public override (double[] LogRatios, Ragged<int> Cursors) Complete(int[][] draws, SeededRandom random)
    {
        double[] ratios = [.. draws.Select(_ => graph.LogConstant)];
        foreach ((int variable, LogTable product, int[] scope, int[] strides) in steps)
        {
            var logs = new double[graph.Size(variable)];
            int stride = strides[Array.IndexOf(scope, variable)];
            foreach (int draw in Enumerable.Range(0, draws.Length).Where(draw => double.IsFinite(ratios[draw])))
            {
                int first = 0;
                for (int at = 0; at < scope.Length; at++)
                {
                    first += scope[at] == variable ? 0 : strides[at] * draws[draw][scope[at]];
                }

                for (int state = 0; state < logs.Length; state++)
                {
                    logs[state] = product.LogWeights[first + (state * stride)];
                }

                ratios[draw] += Choose(logs, ref draws[draw][variable], random);
                ratios[draw] += double.IsFinite(ratios[draw]) ? graph.Unary[variable][draws[draw][variable]] : 0;
            }
        }

        Ragged<int> cursors = tries.Begin(draws.Length);
        foreach (int variable in tries.Order)
        {
            tries.Descend(variable, cursors, [.. draws.Select((draw, at) => double.IsFinite(ratios[at]) ? draw[variable] : -1)]);
        }

        tries.AddLogWeights(cursors, ratios);
        return (ratios, cursors);
    }

    /// <summary>Zeros are all kept, so pruning it again changes no numbers.</summary>
    private PrunedGraph Relax(double bar, Ragged<double> beliefs)
    {
        var builder = new FactorGraphBuilder();
        int[] variables = [.. Enumerable.Range(0, graph.VariableCount).Select(graph.Size).Select(builder.AddVariable)];
        Ragged<double> fields = graph.Unary.With<double>([.. graph.Unary.Values]);
        for (int factor = 0; factor < graph.FactorCount; factor++)
        {
            int[] scope = graph.Scopes[factor].ToArray();
            IEnumerable<(int[], double)> entries =
                graph.States[factor].ToArray().Chunk(scope.Length).Zip(graph.LogWeights[factor].ToArray());
            if (tries.Strengths[factor] >= bar)
            {
                builder.AddFactor(FactorTable.Sparse(Array.ConvertAll(scope, graph.Size), entries), scope);
                continue;
            }

            foreach ((int[] states, double logWeight) in entries)
            {
                AddPull(scope, states, logWeight, beliefs, fields);
            }
        }

        Array.ForEach(variables, own => builder.AddFactor(FactorTable.Dense([graph.Size(own)], fields[own].ToArray()), own));
        return PrunedGraph.Create(builder.Build()) ?? throw new InvalidOperationException("A pruned graph has been pruned away.");
    }

    private static void AddPull(int[] scope, int[] states, double logWeight, Ragged<double> beliefs, Ragged<double> fields)
    {
        for (int own = 0; own < scope.Length; own++)
        {
            double share = 1;
            for (int other = 0; other < scope.Length; other++)
            {
                share *= other == own ? 1 : beliefs[scope[other]][states[other]];
            }

            fields[scope[own]][states[own]] += share * logWeight;
        }
    }

    /// <param name="Bar">The strength of the weakest factor that is kept.</param>
    /// <param name="Order">Of elimination.</param>
    public sealed record Shape(double Bar, int[] Order);
}
