using System.Numerics.Tensors;
using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.MiniBuckets;

/// <summary>
/// One pass of a stochastic beam over the variables. Each particle tries every state. Those that agree on all variables that are
/// still to be read are merged, and the rest are thinned at random, so the final weight is an unbiased estimate of Z.
/// </summary>
internal sealed class Beam
{
    private readonly Proposal proposal;
    private readonly int width;
    private readonly SeededRandom random;

    // For each open variable its state in each particle, and for each variable the multiplier of its state in a key.
    private readonly int[][] columns;
    private readonly UInt128[] multipliers;
    private readonly List<int> open = [];
    private readonly Stack<int[]> spareColumns = [];

    // For each particle: its weight, the part of that which thinning did not add, and a 128-bit hash of its open states.
    private readonly double[] weights;
    private readonly double[] certain;
    private readonly UInt128[] keys;
    private int count = 1;

    // The same for the merged children; and for each child, a particle and a state, the merged one that it went to.
    private readonly double[] nextWeights;
    private readonly double[] nextCertain;
    private readonly UInt128[] nextKeys;
    private readonly int[] targets;
    private readonly double[] gains;

    private readonly int[] slots;
    private readonly int[] scratch;

    public Beam(Proposal proposal, int width, SeededRandom random)
    {
        this.proposal = proposal;
        this.width = width;
        this.random = random;
        columns = new int[proposal.Inexact.Length + proposal.Exact.Length][];
        UInt128 Multiplier() =>
            Enumerable.Range(0, 8).Aggregate(UInt128.Zero, (bits, _) => (bits << 16) | (uint)random.Next(1 << 16));
        multipliers = [.. columns.Select(_ => Multiplier())];
        int children = (width + 2) * proposal.Inexact.Max(step => step.Size);
        (weights, certain, keys) = (new double[width + 2], new double[width + 2], new UInt128[width + 2]);
        (nextWeights, nextCertain, nextKeys) = (new double[children], new double[children], new UInt128[children]);
        (targets, gains, scratch) = (new int[children], new double[children], new int[children]);
        slots = new int[System.Numerics.BitOperations.RoundUpToPowerOf2(2 * (uint)children)];
        (weights[0], certain[0]) = (1, 1);
        Losses = new Losses(width + 2, children);
    }

    public Losses Losses { get; }

    /// <summary>The estimate of log Z less the upper bound. Minus infinity if no particle survived.</summary>
    public double LogRatio { get; private set; }

    /// <summary>The same for the paths that were kept, at their own weights, which is a lower bound.</summary>
    public double LogCertainRatio => count == 0 ? LogRatio : LogRatio + Math.Log(certain[0]);

    /// <summary>One for each step, from which paths are drawn.</summary>
    public required Layers Layers { get; init; }

    /// <summary>The particles that there were in a step, on average.</summary>
    public double MeanCount { get; private set; }

    public void Run(CancellationToken cancellation)
    {
        foreach (Step step in proposal.Inexact)
        {
            cancellation.ThrowIfCancellationRequested();
            MeanCount += (double)count / proposal.Inexact.Length;
            double logBefore = LogRatio + Math.Log(TensorPrimitives.Sum<double>(weights.AsSpan(0, count)));
            if (!Expand(step))
            {
                (LogRatio, count) = (double.NegativeInfinity, 0);
                return;
            }

            int merged = Merge(step);
            Span<double> children = nextWeights.AsSpan(0, merged);
            Losses.Weigh(children, logBefore - LogRatio);
            Resampling.Thin(children, width, random);
            Losses.Settle(children, nextCertain, LogRatio);
            Advance(step, merged);
            if (count == 0)
            {
                LogRatio = double.NegativeInfinity;
                return;
            }
        }

        LogRatio += Math.Log(weights[0]);
        certain[0] /= weights[0];
    }

    /// <summary>Sets each child's gain, relative to the largest. False if all are zero.</summary>
    private bool Expand(Step step)
    {
        Span<double> rows = gains.AsSpan(0, step.Size * count);
        step.Weigh(columns, scratch.AsSpan(0, count), rows);
        double largest = TensorPrimitives.Max<double>(rows);
        double heaviest = TensorPrimitives.Max<double>(weights.AsSpan(0, count));
        LogRatio += largest + Math.Log(heaviest);
        TensorPrimitives.Divide(weights.AsSpan(0, count), heaviest, weights);
        TensorPrimitives.Divide(certain.AsSpan(0, count), heaviest, certain);
        Tile.Exponentiate(rows, largest);
        return double.IsFinite(largest);
    }

    /// <summary>Returns how many different children there are.</summary>
    private int Merge(Step step)
    {
        foreach (int variable in step.Closed.Where(variable => variable != step.Place))
        {
            (int[] column, UInt128 multiplier) = (columns[variable], multipliers[variable]);
            for (int particle = 0; particle < count; particle++)
            {
                keys[particle] -= multiplier * (uint)column[particle];
            }
        }

        UInt128 own = step.Closed.Contains(step.Place) ? 0 : multipliers[step.Place];
        Span<int> table = slots.AsSpan(0, (int)System.Numerics.BitOperations.RoundUpToPowerOf2(2 * (uint)(step.Size * count)));
        bool mayMeet = step.Closed.Count > 0;
        (mayMeet ? table : []).Fill(-1);
        int merged = 0;
        for (int particle = 0; particle < count; particle++)
        {
            UInt128 key = keys[particle];
            for (int child = particle; child < step.Size * count; child += count, key += own)
            {
                double weight = gains[child] * weights[particle];
                int target = targets[child] = weight < Losses.Underflow ? -1 : mayMeet ? Find(table, key, merged) : merged;
                if (target == merged)
                {
                    (nextWeights[merged], nextCertain[merged], nextKeys[merged]) = (0, 0, key);
                    Losses.Open(merged);
                    merged++;
                }

                if (target >= 0)
                {
                    nextWeights[target] += weight;
                    nextCertain[target] += gains[child] * certain[particle];
                    Losses.Inherit(target, particle, weight);
                }
            }
        }

        return merged;
    }

    /// <summary>The merged child with a key. If there is none, it is to be the next one.</summary>
    private int Find(Span<int> table, UInt128 key, int next)
    {
        int slot = (int)(key >> 96) & (table.Length - 1);
        while (table[slot] >= 0 && nextKeys[table[slot]] != key)
        {
            slot = (slot + 1) & (table.Length - 1);
        }

        return table[slot] < 0 ? table[slot] = next : table[slot];
    }

    /// <summary>Makes the merged children that have survived the particles.</summary>
    private void Advance(Step step, int merged)
    {
        Span<int> numbers = scratch;
        int kept = 0;
        for (int child = 0; child < merged; child++)
        {
            numbers[child] = nextWeights[child] > 0 ? kept++ : -1;
        }

        (int[] parents, int[] states) = (TakeColumn(), TakeColumn());
        for (int state = 0; state < step.Size; state++)
        {
            Span<int> row = targets.AsSpan(state * count, count);
            for (int particle = 0; particle < row.Length; particle++)
            {
                if ((row[particle] = row[particle] < 0 ? -1 : numbers[row[particle]]) is int number and >= 0)
                {
                    (parents[number], states[number]) = (particle, state);
                }
            }
        }

        Layers.Add(targets.AsSpan(0, step.Size * count), gains, weights.AsSpan(0, count), kept);
        for (int child = 0; child < merged; child++)
        {
            if (numbers[child] is int number and >= 0)
            {
                (weights[number], certain[number], keys[number]) = (nextWeights[child], nextCertain[child], nextKeys[child]);
            }
        }

        count = kept;
        MoveColumns(step, parents, states);
    }

    private void MoveColumns(Step step, int[] parents, int[] states)
    {
        columns[step.Place] = states;
        open.RemoveAll(step.Closed.Contains);
        step.Closed.ForEach(variable => spareColumns.Push(columns[variable]));
        ReadOnlySpan<int> sources = parents.AsSpan(0, count);
        foreach (int variable in open)
        {
            int[] old = columns[variable];
            Span<int> moved = (columns[variable] = TakeColumn()).AsSpan(0, sources.Length);
            for (int particle = 0; particle < moved.Length; particle++)
            {
                moved[particle] = old[sources[particle]];
            }

            spareColumns.Push(old);
        }

        open.AddRange(step.Closed.Contains(step.Place) ? [] : [step.Place]);
        spareColumns.Push(parents);
    }

    private int[] TakeColumn() => spareColumns.TryPop(out int[]? column) ? column : new int[width + 2];
}
