using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.Exact;

/// <summary>
/// Single entries of z between the stored messages, from the states within a few moves. Moves in another order often lead
/// to the same state, so entries are remembered.
/// </summary>
internal sealed class Cone(ReachedSpace space, Checkpoints messages, Func<Wide, Wide, Wide> add)
{
    private const int LongestStride = 8;
    private const int MostRemembered = 100_000;

    private readonly Dictionary<long, Wide> known = [];
    private readonly List<(int Target, double Probability)> entries = [];
    private readonly int[] state = new int[space.Chain.Start.Count];

    /// <summary>How far apart the stored messages may lie, going by the start and by a typical state.</summary>
    public static int AffordableStride(ReachedSpace space, int mostStates)
    {
        const int Start = 1;
        int fromStart = StrideAt(space, Start, mostStates, LongestStride);
        return StrideAt(space, space.Typical(), mostStates, fromStart);
    }

    /// <summary>The most that the remembered entries take, while their table grows.</summary>
    public static double Bytes(double states, int stride) => 100 * Math.Min(MostRemembered, states * (stride - 1));

    public Wide At(int time, int index)
    {
        int stage = messages.Stages.Next(time);
        return At(time, index, messages.Stages.TimeOf(stage), messages.At(stage));
    }

    private static int StrideAt(ReachedSpace space, int index, int mostStates, int longest)
    {
        HashSet<int> within = [0, index];
        List<int> layer = [index];
        int stride = 1;
        while (stride < longest)
        {
            layer = Widen(space, layer, within, mostStates);
            if (within.Count > mostStates)
            {
                break;
            }

            stride++;
        }

        return stride;
    }

    /// <summary>The states one move further out, until there are too many.</summary>
    private static List<int> Widen(ReachedSpace space, List<int> layer, HashSet<int> within, int mostStates)
    {
        List<int> next = [];
        List<(int Target, double Probability)> row = [];
        for (int position = 0; position < layer.Count && within.Count <= mostStates; position++)
        {
            row.Clear();
            space.ListRow(layer[position], row);
            foreach ((int target, _) in row)
            {
                if (within.Add(target))
                {
                    next.Add(target);
                }
            }
        }

        return next;
    }

    private Wide At(int time, int index, int storedTime, Message stored)
    {
        if (time == storedTime || index == 0)
        {
            return stored[index];
        }

        long key = ((long)time * space.LargestCount) + index;
        if (known.TryGetValue(key, out Wide z))
        {
            return z;
        }

        // The entries of all rows under way share one list, as a stack.
        int first = entries.Count;
        space.ListRow(index, entries);
        if (time + 1 == storedTime)
        {
            // The targets lie far apart in the message, and this lets their cache misses overlap.
            for (int entry = first; entry < entries.Count; entry++)
            {
                Cache.Prefetch(ref stored.Storage[entries[entry].Target]);
            }
        }

        for (int entry = first; entry < entries.Count; entry++)
        {
            (int target, double probability) = entries[entry];
            z = add(z, Wide.From(probability) * At(time + 1, target, storedTime, stored));
        }

        entries.RemoveRange(first, entries.Count - first);
        space.WriteState(0, index, state);
        z *= Wide.Exp(-space.Chain.Cost(time, state));
        if (known.Count == MostRemembered)
        {
            known.Clear();
        }

        return known[key] = z;
    }
}
