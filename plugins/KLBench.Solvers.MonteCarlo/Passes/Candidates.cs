using System.Numerics;
using KLBench.Numerics;

namespace KLBench.Solvers.MonteCarlo;

/// <summary>A way from a particle to a state one move on. Actions that lead to the same state are added up.</summary>
internal record struct Arc(int From, int To, double Probability);

/// <summary>A state, with the weight of the paths that have led to it.</summary>
internal struct Particle
{
    public ulong Key;

    /// <summary>Raised wherever others were dropped, so that its mean is the weight of all paths to the state.</summary>
    public Wide Weight;

    /// <summary>Of the paths that were kept, and no more.</summary>
    public Wide Certain;

    /// <summary>The latest arc into it.</summary>
    public int LastArc;
}

/// <summary>The distinct states that one move leads to from a set of particles.</summary>
internal sealed class Candidates(Turns turns, SeededRandom random)
{
    private const ulong Golden = 0x9E3779B97F4A7C15;

    private readonly int length = turns.Start.Length;
    private readonly MoveList moves = new();
    private readonly int[] next = new int[turns.Start.Length];
    private Particle[] particles = new Particle[16];
    private int[] states = new int[16 * turns.Start.Length];
    private Arc[] arcs = new Arc[16];
    private int arcCount;

    // Open addressing: one more than a candidate's number, or 0.
    private int[] slots = new int[32];

    public int Count { get; private set; }

    /// <summary>The moves that were listed, in all turns.</summary>
    public long MoveCount { get; private set; }

    public ReadOnlySpan<Particle> Particles => particles.AsSpan(0, Count);

    /// <summary>In order of their source.</summary>
    public ReadOnlySpan<Arc> Arcs => arcs.AsSpan(0, arcCount);

    public ReadOnlySpan<int> State(int candidate) => states.AsSpan(candidate * length, length);

    public void Clear()
    {
        (Count, arcCount) = (0, 0);
        Array.Clear(slots);
    }

    public void Expand(int turn, int from, in Particle source, ReadOnlySpan<int> state)
    {
        Range own = turns.Load(moves, turn, state);
        int first = own.Start.Value;
        ulong others = source.Key - turns.KeyOf(state[own], first);
        int firstArc = arcCount;
        Reserve(moves.Count);
        state.CopyTo(next);

        // Thinning takes candidates at even intervals, so in a fixed order all particles would make the same move.
        int shift = moves.Count > 1 ? random.Next(moves.Count) : 0;
        for (int place = shift; place < shift + moves.Count; place++)
        {
            int move = place < moves.Count ? place : place - moves.Count;
            ReadOnlySpan<int> target = moves.Target(move);
            target.CopyTo(next.AsSpan(first));
            int to = Enter(others + turns.KeyOf(target, first));
            if (particles[to].LastArc < firstArc)
            {
                particles[to].LastArc = arcCount;
                arcs[arcCount++] = new Arc(from, to, 0);
            }

            arcs[particles[to].LastArc].Probability += moves.Probability(move);
        }

        foreach (Arc arc in Arcs[firstArc..])
        {
            var probability = Wide.From(arc.Probability);
            particles[arc.To].Weight += source.Weight * probability;
            particles[arc.To].Certain += source.Certain * probability;
        }

        MoveCount += moves.Count;
    }

    private int SlotOf(ulong key) => (int)((key * Golden) >> (64 - BitOperations.Log2((uint)slots.Length)));

    /// <summary>The number of the state in <see cref="next"/>, which is added if it is new.</summary>
    private int Enter(ulong key)
    {
        int slot = SlotOf(key);
        for (; slots[slot] > 0; slot = (slot + 1) & (slots.Length - 1))
        {
            int known = slots[slot] - 1;
            if (particles[known].Key == key && State(known).SequenceEqual(next))
            {
                return known;
            }
        }

        particles[Count] = new Particle { Key = key, LastArc = -1 };
        next.CopyTo(states.AsSpan(Count * length));
        slots[slot] = Count + 1;
        return Count++;
    }

    private void Reserve(int more)
    {
        if (arcCount + more > arcs.Length)
        {
            Array.Resize(ref arcs, 2 * (arcCount + more));
        }

        if (Count + more <= particles.Length)
        {
            return;
        }

        int capacity = (int)BitOperations.RoundUpToPowerOf2((uint)(Count + more));
        Array.Resize(ref particles, capacity);
        Array.Resize(ref states, checked(capacity * length));
        slots = new int[2 * capacity];
        for (int known = 0; known < Count; known++)
        {
            int slot = SlotOf(particles[known].Key);
            while (slots[slot] > 0)
            {
                slot = (slot + 1) & (slots.Length - 1);
            }

            slots[slot] = known + 1;
        }
    }
}
