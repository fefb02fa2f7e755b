using System.Numerics;
using KLBench.Numerics;

namespace KLBench.Inference;

/// <summary>A join of two sparse tables, which visits only the pairs of entries that agree.</summary>
internal sealed class SparseJoin<TKey, TSemiring> : IStep
    where TKey : IBinaryInteger<TKey>
    where TSemiring : struct, ISemiring
{
    private readonly Pairing<TKey> pairing;
    private readonly Matcher<TKey> matcher;
    private readonly Workspace workspace;
    private readonly SparseTable<TKey> result;

    public SparseJoin(Pairing<TKey> pairing, Matcher<TKey> matcher, Func<int, SparseTable<TKey>> newTable, Workspace workspace)
    {
        this.pairing = pairing;
        this.matcher = matcher;
        this.workspace = workspace;
        matcher.Prepare(pairing);

        // The result has at least this many entries, so a join that cannot fit is refused before it starts.
        long pairs = matcher.CountPairs(pairing);
        double fewest = pairs / pairing.TermCount;
        workspace.Require(fewest * Costs.SparseBytes, fewest);

        long expected = (long)Math.Max(fewest, Math.Min(pairs, pairing.Longer.Length));
        var collector = new Collector(pairing, matcher, workspace);
        matcher.Visit(pairing, expected, ref collector);
        result = newTable(matcher.ResultKeys.Length);
        matcher.ResultKeys.CopyTo(result.Keys);
        matcher.Sums.AsSpan(0, result.Length).CopyTo(result.Weights);
        matcher.Sums.AsSpan(0, result.Length).Clear();
    }

    public Table Result => result;

    public void Distribute()
    {
        pairing.Longer.StartMarginal(workspace);
        pairing.Shorter.StartMarginal(workspace);
        Repeat(new Distributor(pairing.Longer, pairing.Shorter, result));
    }

    public void Draw(Selector selector)
    {
        pairing.Longer.Drawn = new int[selector.Count];
        pairing.Shorter.Drawn = new int[selector.Count];
        Repeat(new Drawer(pairing, selector, Ragged.PositionsOf(result.Drawn, result.Length)));
    }

    private void Repeat<TVisitor>(TVisitor visitor)
        where TVisitor : struct, IPairVisitor
    {
        matcher.Prepare(pairing);
        matcher.Visit(pairing, result.Length, ref visitor);
    }

    private readonly struct Collector(Pairing<TKey> pairing, Matcher<TKey> matcher, Workspace workspace) : IPairVisitor
    {
        private readonly Wide[] longerWeights = pairing.Longer.Weights;
        private readonly Wide[] shorterWeights = pairing.Shorter.Weights;

        public void Visit(int longer, int shorter, int result)
        {
            ref Wide[] sums = ref matcher.Sums;
            if (result == sums.Length)
            {
                workspace.Grow(ref sums, (2.0 * sums.Length) + 16);
            }

            sums[result] = TSemiring.Add(sums[result], longerWeights[longer] * shorterWeights[shorter]);
        }
    }

    private readonly struct Distributor(
        SparseTable<TKey> first, SparseTable<TKey> second, SparseTable<TKey> joined) : IPairVisitor
    {
        public void Visit(int longer, int shorter, int result)
        {
            Wide share = first.Weights[longer] * second.Weights[shorter] / joined.Weights[result];
            double joint = joined.Marginal[result] * share.ToDouble();
            first.Marginal[longer] += joint;
            second.Marginal[shorter] += joint;
        }
    }

    private readonly struct Drawer(Pairing<TKey> pairing, Selector selector, Ragged<int> drawsAt) : IPairVisitor
    {
        public void Visit(int longer, int shorter, int result)
        {
            foreach (int draw in drawsAt[result])
            {
                if (selector.Prefers(draw, pairing.Longer.Weights[longer] * pairing.Shorter.Weights[shorter]))
                {
                    (pairing.Longer.Drawn[draw], pairing.Shorter.Drawn[draw]) = (longer, shorter);
                }
            }
        }
    }
}
