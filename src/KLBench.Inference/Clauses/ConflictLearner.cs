namespace KLBench.Inference;

/// <summary>
/// Learns a clause from each conflict, by resolving back to the first unique implication point (Zhang and others, 2001), and
/// forgets the less useful ones.
/// </summary>
public sealed class ConflictLearner(Propagator propagator)
{
    private const int FirstCapacity = 4000;
    private const int CapacityGrowth = 300;

    private readonly bool[] isMarked = new bool[propagator.Values.Length / 2];
    private readonly List<int> marked = [];

    // Each clause with its glue: the number of levels among its literals (Audemard and Simon, 2009).
    private readonly List<(int[] Clause, int Glue)> learned = [];
    private int[] marksInLevel = [];
    private int capacity = FirstCapacity;

    /// <summary>The literals that the last conflict went through.</summary>
    public List<int> Involved => marked;

    public long Conflicts { get; private set; }

    /// <summary>
    /// Adds a clause that is false now. Only its first literal is of its highest level, and that level began with a decision. The
    /// clause is empty if the formula has no solution.
    /// </summary>
    public int[] Learn()
    {
        Conflicts++;
        marked.Clear();
        marksInLevel = marksInLevel.Length > propagator.Level ? marksInLevel : new int[2 * (propagator.Level + 1)];
        Mark(propagator.Conflict, except: -1);
        ReadOnlySpan<int> trail = propagator.Trail;
        for (int at = trail.Length - 1; at >= 0; at--)
        {
            int literal = trail[at];
            int level = propagator.LevelOf(literal);
            if (!isMarked[literal >> 1])
            {
                continue;
            }

            if (marksInLevel[level] == 1 && propagator.IsDecided(level))
            {
                break;
            }

            isMarked[literal >> 1] = false;
            marksInLevel[level]--;
            Mark(propagator.ReasonOf(literal), except: literal);
        }

        int[] clause = [.. marked.Where(literal => isMarked[literal >> 1] && !IsRedundant(literal))];
        Array.Sort(clause, (first, second) => propagator.LevelOf(second) - propagator.LevelOf(first));
        foreach (int literal in marked)
        {
            (isMarked[literal >> 1], marksInLevel[propagator.LevelOf(literal)]) = (false, 0);
        }

        Keep(clause);
        return clause;
    }

    private void Mark(ReadOnlySpan<int> literals, int except)
    {
        foreach (int literal in literals)
        {
            if (literal != except && !isMarked[literal >> 1] && propagator.LevelOf(literal) > 0)
            {
                isMarked[literal >> 1] = true;
                marksInLevel[propagator.LevelOf(literal)]++;
                marked.Add(literal);
            }
        }
    }

    /// <summary>
    /// Whether the clause's other literals force this one to be false. The only one of its level is always kept.
    /// </summary>
    private bool IsRedundant(int literal)
    {
        if (propagator.IsDecision(literal) || marksInLevel[propagator.LevelOf(literal)] == 1)
        {
            return false;
        }

        foreach (int cause in propagator.ReasonOf(literal))
        {
            if (!isMarked[cause >> 1] && propagator.LevelOf(cause) > 0)
            {
                return false;
            }
        }

        return true;
    }

    private void Keep(int[] clause)
    {
        if (learned.Count >= capacity)
        {
            List<(int[] Clause, int Glue)> ranked = [.. Enumerable.Reverse(learned).OrderBy(entry => entry.Glue)];
            HashSet<int[]> forgotten = [.. ranked.Skip(capacity / 2).Select(entry => entry.Clause)];
            propagator.Remove(forgotten);
            learned.RemoveAll(entry => forgotten.Contains(entry.Clause));
            capacity += CapacityGrowth;
        }

        propagator.Add(clause);
        if (clause.Length > 2)
        {
            learned.Add((clause, clause.DistinctBy(propagator.LevelOf).Count()));
        }
    }
}
