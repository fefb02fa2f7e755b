using System.Runtime.CompilerServices;
using KLBench.Numerics;

namespace KLBench.Solvers.Search;

/// <summary>Two sums of random numbers. Two different components share them with a probability below 2⁻¹²⁰.</summary>
internal record struct Key(ulong Low, ulong High)
{
    public static Key operator +(Key left, Key right) => new(left.Low + right.Low, left.High + right.High);
}

/// <summary>Bits without a value that the open clauses and soft factors tie together, and to no others.</summary>
/// <param name="Start">Where they begin in <see cref="ComponentFinder.Bits"/>.</param>
/// <param name="Count">How many they are.</param>
/// <param name="Key">Covers the bits, the clauses that have lost a literal, and the states that soft factors are given.</param>
/// <param name="IsFree">Whether it is one bit that nothing constrains.</param>
internal readonly record struct Component(int Start, int Count, Key Key, bool IsFree);

/// <summary>Splits what is left of a component into parts that can be counted separately.</summary>
internal sealed class ComponentFinder
{
    private readonly Formula formula;
    private readonly sbyte[] values;
    private readonly Key[] bitKeys;
    private readonly Key[] clauseKeys;

    // For each soft factor, a key for each state of each of its variables.
    private readonly Key[][] stateKeys;

    // A bit, clause or factor has been reached in this split if its stamp is the current one.
    private readonly long[] bitStamps;
    private readonly long[] clauseStamps;
    private readonly long[] factorStamps;
    private long stamp;

    // For each clause, the literal that last satisfied it, which is tried first.
    private readonly int[] satisfiers;
    private int[] bits;
    private Key key;
    private bool isTied;

    public ComponentFinder(Formula formula, sbyte[] values, SeededRandom random)
    {
        this.formula = formula;
        this.values = values;
        ulong Quarter() => (ulong)random.Next(1 << 16);
        ulong Word() => (Quarter() << 48) | (Quarter() << 32) | (Quarter() << 16) | Quarter();
        Key[] Keys(int count) => [.. Enumerable.Range(0, count).Select(_ => new Key(Word(), Word()))];
        int bitCount = formula.Cnf.BitCount;
        (bitKeys, clauseKeys) = (Keys(bitCount), Keys(formula.LongClauses.Length));
        stateKeys = [.. formula.SoftFactors.Select(factor => Keys(factor.Scope.Sum(formula.Cnf.Graph.Size)))];
        (bitStamps, clauseStamps, factorStamps) = (new long[bitCount], new long[clauseKeys.Length], new long[stateKeys.Length]);
        satisfiers = Array.ConvertAll(formula.LongClauses, clause => clause[0]);
        bits = [.. Enumerable.Range(0, bitCount)];
        Length = bitCount;
        Degrees = new int[bitCount];
        States = new int[formula.Cnf.Graph.VariableCount];
    }

    /// <summary>A stack of the bits of every open component.</summary>
    public int[] Bits => bits;

    public int Length { get; set; }

    /// <summary>For each bit, the open clauses and factors that it was in when it was last reached.</summary>
    public int[] Degrees { get; }

    /// <summary>For each variable, its state, if it has one.</summary>
    public int[] States { get; }

    public long Work { get; private set; }

    public bool HasState(int variable) => values[formula.Cnf.LiteralOf(variable, States[variable])] > 0;

    public void Split(Component whole, List<Component> parts)
    {
        stamp++;
        if (bits.Length < Length + whole.Count)
        {
            Array.Resize(ref bits, 2 * (Length + whole.Count));
        }

        Work += 2 * whole.Count;
        for (int at = whole.Start; at < whole.Start + whole.Count; at++)
        {
            if (values[2 * bits[at]] == 0 && bitStamps[bits[at]] != stamp)
            {
                parts.Add(Grow(bits[at]));
            }
        }
    }

    private Component Grow(int seed)
    {
        int start = Length;
        (key, isTied) = (default, false);
        Reach(seed);
        for (int at = start; at < Length; at++)
        {
            int bit = bits[at];
            key += bitKeys[bit];
            FollowPartners(bit);
            FollowClauses(bit);
            if (stateKeys.Length > 0)
            {
                FollowFactors(bit);
            }
        }

        return new Component(start, Length - start, key, IsFree: Length == start + 1 && !isTied);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Reach(int bit)
    {
        if (bitStamps[bit] != stamp)
        {
            bitStamps[bit] = stamp;
            Degrees[bit] = 0;
            bits[Length++] = bit;
        }
    }

    /// <summary>After propagation, a clause of two is open exactly if neither of its bits has a value.</summary>
    private void FollowPartners(int bit)
    {
        int[] partners = formula.Partners[bit];
        sbyte[] known = values;
        int degree = 0;
        foreach (int literal in partners)
        {
            if (known[literal] == 0)
            {
                degree++;
                Reach(literal >> 1);
            }
        }

        Degrees[bit] += degree;
        Work += 10 + (3 * partners.Length / 2);
    }

    private void FollowClauses(int bit)
    {
        int[] clauses = formula.LongClausesOf[bit];
        Work += 3 * clauses.Length;
        foreach (int index in clauses)
        {
            if (values[satisfiers[index]] <= 0 && clauseStamps[index] != stamp)
            {
                clauseStamps[index] = stamp;
                FollowClause(index);
            }
        }
    }

    private void FollowClause(int index)
    {
        int[] clause = formula.LongClauses[index];
        Work += 10 + (3 * clause.Length);
        bool isShortened = false;
        foreach (int literal in clause)
        {
            if (values[literal] > 0)
            {
                satisfiers[index] = literal;
                return;
            }

            isShortened |= values[literal] < 0;
        }

        key += isShortened ? clauseKeys[index] : default;
        foreach (int literal in clause)
        {
            if (values[literal] == 0)
            {
                Reach(literal >> 1);
                Degrees[literal >> 1]++;
            }
        }
    }

    private void FollowFactors(int bit)
    {
        foreach (int index in formula.SoftFactorsOf[formula.Cnf.Owners[bit]])
        {
            isTied = true;
            Degrees[bit]++;
            Work += 10;
            if (factorStamps[index] != stamp)
            {
                factorStamps[index] = stamp;
                FollowFactor(index);
            }
        }
    }

    private void FollowFactor(int index)
    {
        int offset = 0;
        foreach (int variable in formula.SoftFactors[index].Scope)
        {
            (int first, int count) = formula.Cnf.BitsOf(variable);
            if (HasState(variable))
            {
                key += stateKeys[index][offset + States[variable]];
            }
            else
            {
                // One open bit will do, since a clause ties a variable's bits together.
                Reach(first + (values.AsSpan(2 * first, 2 * count).IndexOf((sbyte)0) / 2));
            }

            offset += Math.Max(2, count);
            Work += 10;
        }
    }
}
