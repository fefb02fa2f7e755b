namespace KLBench.Solvers.Exact;

/// <summary>A chain in which the actions that lead to one state are one move, as they are in a plan's cost.</summary>
internal sealed class MergedChain(Chain chain) : Chain
{
    public override int Horizon => chain.Horizon;

    public override IReadOnlyList<int> Start => chain.Start;

    public override IReadOnlyList<Agent> Agents { get; } = [.. chain.Agents.Select(agent => new MergedAgent(agent))];

    public override bool IsStationary => chain.IsStationary;

    public override IReadOnlyList<int[]> Symmetries => chain.Symmetries;

    public override double Cost(int time, ReadOnlySpan<int> state) => chain.Cost(time, state);

    public override int FewestMovesToEnd(ReadOnlySpan<int> state) => chain.FewestMovesToEnd(state);

    private sealed class MergedAgent(Agent agent) : Agent
    {
        [ThreadStatic]
        private static MoveList? buffer;

        public override IReadOnlyList<int> Sizes => agent.Sizes;

        public override int ActionCount => agent.ActionCount;

        public override double MoveCount => agent.MoveCount;

        public override double StateCount => agent.StateCount;

        public override int Rank(ReadOnlySpan<int> state) => agent.Rank(state);

        public override void Unrank(int rank, Span<int> state) => agent.Unrank(rank, state);

        public override void ListMoves(int time, ReadOnlySpan<int> state, MoveList moves)
        {
            MoveList all = buffer ??= new MoveList();
            all.Load(agent, time, state);

            // Sorted by a hash of the target, equal targets lie together.
            Span<long> order = all.Count <= 256 ? stackalloc long[all.Count] : new long[all.Count];
            for (int move = 0; move < all.Count; move++)
            {
                order[move] = ((long)HashOf(all.Target(move)) << 32) | (uint)move;
            }

            order.Sort();
            while (!order.IsEmpty)
            {
                int first = (int)order[0];
                moves.Add(all.Action(first), TakeAlike(all, ref order), all.Target(first));
            }
        }

        private static int HashOf(ReadOnlySpan<int> target)
        {
            int hash = 0;
            foreach (int value in target)
            {
                hash = (hash * 1_000_003) + value;
            }

            return hash;
        }

        /// <summary>Removes the first move and all with its target, and returns their probability.</summary>
        private static double TakeAlike(MoveList all, ref Span<long> order)
        {
            long first = order[0];
            double probability = 0;
            int taken = 0;
            for (int place = 0; place < order.Length && order[place] >> 32 == first >> 32; place++)
            {
                if (all.Target((int)order[place]).SequenceEqual(all.Target((int)first)))
                {
                    probability += all.Probability((int)order[place]);
                    order[place] = order[taken];
                    taken++;
                }
            }

            order = order[taken..];
            return probability;
        }
    }
}
