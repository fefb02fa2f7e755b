using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace KLBench.Inference;

/// <summary>
/// A partial assignment in levels, with unit propagation by two watched literals (Moskewicz and others, 2001). A level begins
/// with a decision, or holds only what is implied.
/// </summary>
public sealed class Propagator
{
    private readonly Cnf cnf;

    // For each literal: 1 if it is true, −1 if false; what it implies through clauses of two; and the clauses that watch it.
    private readonly sbyte[] values;
    private readonly List<int>[] implications;
    private readonly List<Watch>[] watches;

    // For each bit that has a value: its level, and the clause that forced it, or else the other literal of a clause of two.
    private readonly int[] levels;
    private readonly int[]?[] reasons;
    private readonly int[] partners;

    private readonly int[] trail;
    private readonly List<(int Start, bool IsDecided)> levelStarts = [(0, true)];
    private readonly List<int> units = [];
    private int length;
    private int propagated;

    public Propagator(Cnf cnf)
    {
        this.cnf = cnf;
        values = new sbyte[2 * cnf.BitCount];
        implications = [.. values.Select(_ => new List<int>())];
        watches = [.. values.Select(_ => new List<Watch>())];
        (levels, partners, trail) = (new int[cnf.BitCount], new int[cnf.BitCount], new int[cnf.BitCount]);
        reasons = new int[cnf.BitCount][];
        cnf.Clauses.ForEach(clause => Add([.. clause]));
    }

    public sbyte[] Values => values;

    public int Level => levelStarts.Count - 1;

    /// <summary>The true literals, in the order in which they became so.</summary>
    public ReadOnlySpan<int> Trail => trail.AsSpan(0, length);

    /// <summary>A clause whose literals are all false, once propagation has failed.</summary>
    public int[] Conflict { get; private set; } = [];

    /// <summary>The clauses and literals visited so far.</summary>
    public long Work { get; private set; }

    public int LevelOf(int literal) => levels[literal >> 1];

    public bool IsDecided(int level) => levelStarts[level].IsDecided;

    /// <summary>The clause that forced a literal's bit, perhaps without that bit's own literal.</summary>
    public ReadOnlySpan<int> ReasonOf(int literal) => reasons[literal >> 1] ?? partners.AsSpan(literal >> 1, 1);

    public bool IsDecision(int literal) => reasons[literal >> 1] is null && partners[literal >> 1] < 0;

    /// <summary>Adds a clause. Its first two literals must be the last to have become false.</summary>
    public void Add(int[] clause)
    {
        switch (clause)
        {
            case [int unit]:
                units.Add(unit);
                break;
            case [int first, int second]:
                implications[first ^ 1].Add(second);
                implications[second ^ 1].Add(first);
                break;
            case [int first, int second, ..]:
                watches[first].Add(new Watch(second, clause));
                watches[second].Add(new Watch(first, clause));
                break;
        }
    }

    /// <summary>Stops watching some clauses of three or more. One that is the reason for a value stays that.</summary>
    public void Remove(HashSet<int[]> clauses) =>
        Array.ForEach(watches, list => list.RemoveAll(watch => clauses.Contains(watch.Clause)));

    /// <summary>Begins a level in which a literal is true.</summary>
    public void Decide(int literal)
    {
        levelStarts.Add((length, true));
        Assign(literal, null, partner: -1);
    }

    /// <summary>Begins a level with no decision.</summary>
    public void Open() => levelStarts.Add((length, false));

    /// <summary>Makes a clause's first literal true, when all its others are false.</summary>
    public void Imply(int[] clause)
    {
        if (clause.Length > 1)
        {
            Assign(clause[0], clause, partner: -1);
        }
    }

    /// <summary>Takes back every level above one.</summary>
    public void Backtrack(int level)
    {
        for (int start = level < Level ? levelStarts[level + 1].Start : length; length > start; length--)
        {
            values[trail[length - 1]] = values[trail[length - 1] ^ 1] = 0;
        }

        levelStarts.RemoveRange(level + 1, Level - level);
        propagated = Math.Min(propagated, length);
    }

    /// <summary>Sets all that is forced. False on a conflict.</summary>
    public bool Propagate()
    {
        if (!AssignUnits())
        {
            return false;
        }

        while (propagated < length)
        {
            int literal = trail[propagated++];
            if (!ExcludeOtherStates(literal) || !FollowImplications(literal) || !VisitWatches(literal ^ 1))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>A clause of one literal holds at every level, so its literal counts as of level 0 wherever it is set.</summary>
    private bool AssignUnits()
    {
        Work += units.Count;
        foreach (int unit in CollectionsMarshal.AsSpan(units))
        {
            if (values[unit] < 0)
            {
                Conflict = [unit];
                return false;
            }

            if (values[unit] == 0)
            {
                Assign(unit, null, partner: -1);
                levels[unit >> 1] = 0;
            }
        }

        units.RemoveRange(0, Level == 0 ? units.Count : 0);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Assign(int literal, int[]? reason, int partner)
    {
        (values[literal], values[literal ^ 1]) = (1, -1);
        levels[literal >> 1] = Level;
        reasons[literal >> 1] = reason;
        partners[literal >> 1] = partner;
        trail[length++] = literal;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Follow(int cause, int implied)
    {
        if (values[implied] == 0)
        {
            Assign(implied, null, cause ^ 1);
        }
        else if (values[implied] < 0)
        {
            Conflict = [cause ^ 1, implied];
            return false;
        }

        return true;
    }

    private bool ExcludeOtherStates(int literal)
    {
        (int first, int count) = (literal & 1) == 0 ? cnf.BitsOf(cnf.Owners[literal >> 1]) : default;
        Work += count;
        for (int bit = first; bit < first + count; bit++)
        {
            if (bit != literal >> 1 && !Follow(literal, (2 * bit) + 1))
            {
                return false;
            }
        }

        return true;
    }

    private bool FollowImplications(int literal)
    {
        Work += 8 + implications[literal].Count;
        foreach (int implied in CollectionsMarshal.AsSpan(implications[literal]))
        {
            if (!Follow(literal, implied))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Each clause that watches a literal which has become false finds another, or forces its last.</summary>
    private bool VisitWatches(int falsified)
    {
        List<Watch> list = watches[falsified];
        Span<Watch> all = CollectionsMarshal.AsSpan(list);
        int count = all.Length;
        bool holds = true;
        Work += 2 * count;
        for (int at = 0; at < count && holds; at++)
        {
            if (values[all[at].Blocker] > 0)
            {
                continue;
            }

            int[] clause = all[at].Clause;
            int other = clause[0] ^ clause[1] ^ falsified;
            (clause[0], clause[1]) = (other, falsified);
            all[at].Blocker = other;
            if (values[other] > 0)
            {
                continue;
            }

            int free = 2;
            while (free < clause.Length && values[clause[free]] < 0)
            {
                free++;
            }

            Work += 10 + free;
            if (free < clause.Length)
            {
                (clause[1], clause[free]) = (clause[free], falsified);
                watches[clause[1]].Add(all[at]);
                all[at--] = all[--count];
            }
            else if (values[other] == 0)
            {
                Assign(other, clause, partner: -1);
            }
            else
            {
                (Conflict, holds) = (clause, false);
            }
        }

        CollectionsMarshal.SetCount(list, count);
        return holds;
    }

    /// <summary>While its blocker, one of its literals, is true, a clause need not be looked at.</summary>
    private record struct Watch(int Blocker, int[] Clause);
}
