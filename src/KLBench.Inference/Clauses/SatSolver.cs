namespace KLBench.Inference;

/// <summary>
/// Finds one solution, by conflict-driven clause learning. It decides the bit that was last in a conflict (Ryan, 2004), gives it
/// the value that it last had, and restarts now and then.
/// </summary>
public sealed class SatSolver
{
    private const int ConflictsPerRestart = 100;
    private const int WorkPerConflict = 3000;

    private readonly Propagator propagator;
    private readonly ConflictLearner learner;

    // The bits, with those of the latest conflicts in front. All before the cursor have values.
    private readonly LinkedList<int> queue = [];
    private readonly LinkedListNode<int>[] nodes;
    private LinkedListNode<int>? cursor;
    private bool isUnsatisfiable;
    private long visited;

    public SatSolver(Cnf cnf)
    {
        propagator = new Propagator(cnf);
        learner = new ConflictLearner(propagator);
        nodes = [.. Enumerable.Range(0, cnf.BitCount).Select(queue.AddLast)];
        Bits = new bool[cnf.BitCount];
    }

    /// <summary>The last solution, which is also where the next search starts.</summary>
    public bool[] Bits { get; }

    public long Work => propagator.Work + (3 * visited) + (WorkPerConflict * learner.Conflicts);

    public bool Holds(int literal) => Bits[literal >> 1] == ((literal & 1) == 0);

    /// <summary>Whether there is a solution in which some literals are true; null if it was told to stop.</summary>
    /// <param name="assumptions">The literals.</param>
    /// <param name="shouldStop">Is asked at each restart.</param>
    public bool? Solve(IReadOnlyList<int> assumptions, Func<bool> shouldStop)
    {
        bool[] phases = [.. Bits];
        bool? answer = null;
        for (int restarts = 1; !isUnsatisfiable && (restarts == 1 || !shouldStop()); restarts++)
        {
            // Runs of 1, 2, 1, 4, 1, 2, 1, 8 and so on times the usual length.
            answer = Search(assumptions, phases, ConflictsPerRestart * (restarts & -restarts));
            Backtrack(0, phases);
            if (answer is not null)
            {
                break;
            }
        }

        return isUnsatisfiable ? false : answer;
    }

    /// <summary>Whether there is a solution; null if the effort ran out.</summary>
    public bool? Solve(Effort effort)
    {
        long charged = Work;
        bool IsOver()
        {
            effort.Spend(Work - charged);
            charged = Work;
            return effort.Left <= 0;
        }

        bool? answer = Solve([], IsOver);
        effort.Spend(Work - charged);
        return answer;
    }

    /// <summary>Adds a literal that holds in every solution.</summary>
    public void Fix(int literal) => propagator.Add([literal]);

    private bool? Search(IReadOnlyList<int> assumptions, bool[] phases, int conflicts)
    {
        cursor = queue.First;
        while (conflicts > 0)
        {
            if (!propagator.Propagate())
            {
                conflicts--;
                if (!Resolve(phases))
                {
                    return false;
                }
            }
            else if (propagator.Level < assumptions.Count)
            {
                int literal = assumptions[propagator.Level];
                if (propagator.Values[literal] < 0)
                {
                    return false;
                }

                Action begin = propagator.Values[literal] > 0 ? propagator.Open : () => propagator.Decide(literal);
                begin();
            }
            else if (NextBit() is { } bit)
            {
                propagator.Decide((2 * bit) + (phases[bit] ? 0 : 1));
            }
            else
            {
                Save(propagator.Trail, Bits);
                return true;
            }
        }

        return null;
    }

    private static void Save(ReadOnlySpan<int> literals, bool[] bits)
    {
        foreach (int literal in literals)
        {
            bits[literal >> 1] = (literal & 1) == 0;
        }
    }

    private int? NextBit()
    {
        for (; cursor is not null && propagator.Values[2 * cursor.Value] != 0; cursor = cursor.Next)
        {
            visited++;
        }

        return cursor?.Value;
    }

    /// <summary>False if the formula has no solution at all.</summary>
    private bool Resolve(bool[] phases)
    {
        int[] clause = learner.Learn();
        isUnsatisfiable = clause.Length == 0;
        foreach (int literal in Enumerable.Reverse(learner.Involved))
        {
            queue.Remove(nodes[literal >> 1]);
            queue.AddFirst(nodes[literal >> 1]);
        }

        Backtrack(clause.Length > 1 ? propagator.LevelOf(clause[1]) : 0, phases);
        propagator.Imply(clause);
        return !isUnsatisfiable;
    }

    private void Backtrack(int level, bool[] phases)
    {
        visited += propagator.Trail.Length / 3;
        Save(propagator.Trail, phases);
        propagator.Backtrack(level);
        cursor = queue.First;
    }
}
