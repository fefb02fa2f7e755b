using KLBench.Numerics;

namespace KLBench.Testing;

/// <summary>log Z of each view by the plainest dynamic programme, which uses no solver and none of a problem's hints.</summary>
internal static class PlainSums
{
    private const int MostStates = 200_000;

    /// <summary>Forwards over the reachable states, one agent at a time. Null if there are too many.</summary>
    public static double? LogZ(Chain chain)
    {
        var weights = new Sums();
        var moves = new MoveList();
        weights.Add([.. chain.Start], Wide.Exp(-chain.Cost(0, [.. chain.Start])));
        for (int turn = 0; turn < chain.Horizon * chain.Agents.Count && weights.Count <= MostStates; turn++)
        {
            (int time, int agent) = Math.DivRem(turn, chain.Agents.Count);
            Range own = chain.CoordinatesOf(agent);
            var next = new Sums();
            foreach ((int[] state, Wide weight) in weights.Items)
            {
                moves.Load(chain.Agents[agent], time, state.AsSpan(own));
                for (int move = 0; move < moves.Count; move++)
                {
                    int[] target = [.. state];
                    moves.Target(move).CopyTo(target.AsSpan(own));
                    double cost = agent == chain.Agents.Count - 1 ? chain.Cost(time + 1, target) : 0;
                    next.Add(target, weight * Wide.From(moves.Probability(move)) * Wide.Exp(-cost));
                }
            }

            weights = next;
        }

        return weights.Count <= MostStates ? weights.Total().Log() : null;
    }

    /// <summary>
    /// Through the factors in order, keeping the variables that later ones need. Null if they have too many states.
    /// </summary>
    public static double? LogZ(FactorGraph graph)
    {
        var lastUses = new Dictionary<int, int>();
        foreach ((int index, Factor factor) in graph.Factors.Index())
        {
            Array.ForEach(factor.Scope.ToArray(), variable => lastUses[variable] = index);
        }

        var weights = new Sums();
        int[] held = [];
        weights.Add([], Wide.One);
        for (int index = 0; index < graph.Factors.Count && weights.Count <= MostStates; index++)
        {
            int[] kept = [.. held.Union(graph.Factors[index].Scope.ToArray()).Where(variable => lastUses[variable] > index)];
            (weights, held) = (Multiply(weights, held, graph, graph.Factors[index], kept), kept);
        }

        IEnumerable<int> free = Enumerable.Range(0, graph.Sizes.Count).Except(lastUses.Keys).Except(graph.Evidence.Keys);
        return weights.Count <= MostStates ? weights.Total().Log() + free.Sum(variable => Math.Log(graph.Sizes[variable])) : null;
    }

    private static Sums Multiply(Sums weights, int[] held, FactorGraph graph, Factor factor, int[] kept)
    {
        int[] scope = factor.Scope.ToArray();
        int[] shared = [.. scope.Intersect(held)];
        (int[] States, Wide Weight) Read(int entry)
        {
            var states = new int[scope.Length];
            factor.Table.GetStates(entry, states);
            return (states, Wide.Exp(factor.Table.LogWeights[entry]));
        }

        ILookup<string, (int[] States, Wide Weight)> entries = Enumerable.Range(0, factor.Table.LogWeights.Length).Select(Read)
            .Where(entry =>
                scope.Zip(entry.States).All(pair => graph.Evidence.GetValueOrDefault(pair.First, pair.Second) == pair.Second))
            .ToLookup(entry => Sums.KeyOf(Pick(shared, scope, entry.States)));
        int[] both = [.. held, .. scope];
        var products = new Sums();
        foreach ((int[] state, Wide weight) in weights.Items.TakeWhile(_ => products.Count <= MostStates))
        {
            foreach ((int[] states, Wide entryWeight) in entries[Sums.KeyOf(Pick(shared, held, state))])
            {
                products.Add(Pick(kept, both, [.. state, .. states]), weight * entryWeight);
            }
        }

        return products;
    }

    private static int[] Pick(int[] wanted, int[] variables, int[] states) =>
        Array.ConvertAll(wanted, variable => states[Array.IndexOf(variables, variable)]);

    /// <summary>Non-zero weights, summed by state.</summary>
    private sealed class Sums
    {
        private readonly Dictionary<string, (int[] State, Wide Weight)> items = [];

        public int Count => items.Count;

        public IEnumerable<(int[] State, Wide Weight)> Items => items.Values;

        public static string KeyOf(int[] state) => string.Join(',', state);

        public void Add(int[] state, Wide weight)
        {
            if (!weight.IsZero)
            {
                string key = KeyOf(state);
                items[key] = (state, items.GetValueOrDefault(key).Weight + weight);
            }
        }

        public Wide Total() => Items.Aggregate(default(Wide), (sum, item) => sum + item.Weight);
    }
}
