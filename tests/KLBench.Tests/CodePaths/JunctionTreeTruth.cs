namespace KLBench.Tests;

/// <summary>The right answers for a graph, found with no solver code.</summary>
internal sealed record JunctionTreeTruth(double LogZ, double LargestLogWeight, double[][] Marginals, double[][] FactorMarginals)
{
    /// <summary>For a graph with few joint states of positive weight, however wide.</summary>
    public static JunctionTreeTruth ByEnumeration(FactorGraph graph)
    {
        var all = new Enumeration(graph);
        var largest = all.States.Select(state => state.LogWeight).DefaultIfEmpty(double.NegativeInfinity).Max();
        return new JunctionTreeTruth(all.LogZ, largest, all.Marginals(), all.FactorMarginals());
    }

    /// <summary>Eliminates variables 0, 1, 2, … over logs, with every product written out in full.</summary>
    public static JunctionTreeTruth ByElimination(FactorGraph graph)
    {
        Potential[] unaries = [.. graph.Sizes.Select((_, variable) => Indicator(graph, variable))];
        Potential[] factors = [.. graph.Factors.Select(factor => WrittenOut(graph, factor))];
        List<Potential> pool = [.. unaries, .. factors];
        var buckets = new Stack<Bucket>();
        for (var variable = 0; variable < graph.Sizes.Count; variable++)
        {
            buckets.Push(new Bucket(graph, variable, pool.FindAll(potential => potential.Scope.Contains(variable))));
            pool.RemoveAll(potential => potential.Scope.Contains(variable));
            pool.Add(buckets.Peek().Message);
        }

        pool.ForEach(constant => constant.Marginal[0] = 1);
        foreach (var bucket in buckets)
        {
            bucket.PassDown();
        }

        double[] Listed(Factor factor, Potential potential) =>
            [.. Enumerable.Range(0, factor.Table.LogWeights.Length)
                .Select(entry => potential.Marginal[factor.Table.IndexOf(entry)])];
        return new JunctionTreeTruth(
            pool.Sum(constant => constant.Sums[0]),
            pool.Sum(constant => constant.Maxima[0]),
            [.. unaries.Select(unary => unary.Marginal)],
            [.. graph.Factors.Zip(factors, Listed)]);
    }

    /// <summary>The answers for this graph and an independent one that is numbered after it.</summary>
    public JunctionTreeTruth Beside(JunctionTreeTruth other) => new(
        LogZ + other.LogZ,
        LargestLogWeight + other.LargestLogWeight,
        [.. Marginals, .. other.Marginals],
        [.. FactorMarginals, .. other.FactorMarginals]);

    private static int Count(FactorGraph graph, int[] scope) =>
        scope.Aggregate(1, (count, variable) => count * graph.Sizes[variable]);

    private static Potential Indicator(FactorGraph graph, int variable)
    {
        double[] logs = [.. Enumerable.Range(0, graph.Sizes[variable])
            .Select(state => graph.Evidence.GetValueOrDefault(variable, state) == state ? 0 : double.NegativeInfinity)];
        return new Potential([variable], logs, logs);
    }

    private static Potential WrittenOut(FactorGraph graph, Factor factor)
    {
        var logs = new double[Count(graph, [.. factor.Scope])];
        Array.Fill(logs, double.NegativeInfinity);
        for (var entry = 0; entry < factor.Table.LogWeights.Length; entry++)
        {
            logs[factor.Table.IndexOf(entry)] = factor.Table.LogWeights[entry];
        }

        return new Potential([.. factor.Scope], logs, logs);
    }

    /// <summary>The logs of a sum-product table and of its max-product twin.</summary>
    private sealed record Potential(int[] Scope, double[] Sums, double[] Maxima)
    {
        public double[] Marginal { get; } = new double[Sums.Length];
    }

    /// <summary>The product of the potentials that have a variable, in which that variable changes fastest.</summary>
    private sealed class Bucket
    {
        private readonly FactorGraph graph;
        private readonly List<Potential> inputs;
        private readonly int[] scope;
        private readonly double[] sums;

        public Bucket(FactorGraph graph, int variable, List<Potential> inputs)
        {
            this.graph = graph;
            this.inputs = inputs;
            scope = [.. inputs.SelectMany(input => input.Scope).Except([variable]), variable];
            sums = new double[Count(graph, scope)];
            var maxima = new double[sums.Length];
            foreach (var input in inputs)
            {
                var entries = EntriesOf(input);
                for (var joint = 0; joint < sums.Length; joint++)
                {
                    sums[joint] += input.Sums[entries[joint]];
                    maxima[joint] += input.Maxima[entries[joint]];
                }
            }

            var size = graph.Sizes[variable];
            Message = new Potential(
                scope[..^1], [.. sums.Chunk(size).Select(LogSum)], [.. maxima.Chunk(size).Select(Enumerable.Max)]);
        }

        public Potential Message { get; }

        public void PassDown()
        {
            var probabilities = new double[sums.Length];
            for (var joint = 0; joint < sums.Length; joint++)
            {
                var kept = joint / graph.Sizes[scope[^1]];
                probabilities[joint] =
                    double.IsFinite(sums[joint]) ? Message.Marginal[kept] * Math.Exp(sums[joint] - Message.Sums[kept]) : 0;
            }

            foreach (var input in inputs)
            {
                var entries = EntriesOf(input);
                for (var joint = 0; joint < sums.Length; joint++)
                {
                    input.Marginal[entries[joint]] += probabilities[joint];
                }
            }
        }

        private static double LogSum(double[] logs)
        {
            var largest = logs.Max();
            return double.IsFinite(largest) ? largest + Math.Log(logs.Sum(log => Math.Exp(log - largest))) : largest;
        }

        /// <summary>The entry of an input that each joint state reads.</summary>
        private int[] EntriesOf(Potential input)
        {
            int[] entries = [0];
            foreach (var variable in scope)
            {
                var position = Array.IndexOf(input.Scope, variable);
                var stride = position < 0 ? 0 : Count(graph, input.Scope[(position + 1)..]);
                var size = graph.Sizes[variable];
                var longer = new int[entries.Length * size];
                for (var joint = 0; joint < longer.Length; joint++)
                {
                    longer[joint] = entries[joint / size] + (stride * (joint % size));
                }

                entries = longer;
            }

            return entries;
        }
    }
}
