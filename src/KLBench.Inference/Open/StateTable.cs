using System.Runtime.InteropServices;

namespace KLBench.Inference;

/// <summary>The states of an open chain that have been met, numbered from 0 for the start, with the moves of some.</summary>
public sealed class StateTable
{
    private const int MostListed = 1 << 20;

    // By key, one more than a state's number: in an array if the keys are few, and else in a dictionary.
    private readonly int[] listed;
    private readonly Dictionary<long, int> hashed = [];
    private readonly List<Entry> entries;
    private readonly List<int> targets;
    private readonly List<double> probabilities;
    private readonly int[] state;

    public StateTable(JointStates states)
    {
        States = states;
        state = new int[states.Length];
        listed = new int[states.Count <= MostListed ? states.Count : 0];

        // Growing a list costs as much as filling it, in fresh memory.
        int arcs = states.Chain.Agents is [{ MoveCount: <= MostListed } only] ? (int)only.MoveCount : 0;
        entries = new(Math.Min(arcs, listed.Length));
        (targets, probabilities) = (new(arcs), new(arcs));
        Add(states.KeyOf([.. states.Chain.Start]));
    }

    public JointStates States { get; }

    public int Count => entries.Count;

    public int ArcCount => targets.Count;

    /// <summary>Its memory, with room for its lists to double.</summary>
    public double Bytes => (150.0 * Count) + (30.0 * ArcCount);

    public long Key(int number) => entries[number].Key;

    public double Cost(int number) => entries[number].Cost;

    public bool IsGoal(int number) => entries[number].IsGoal;

    public bool IsExpanded(int number) => entries[number].FirstArc >= 0;

    /// <summary>−1 if it has not been met.</summary>
    public int Find(long key) => (listed.Length > 0 ? listed[key] : hashed.GetValueOrDefault(key)) - 1;

    /// <summary>The places of an expanded state's moves among all arcs.</summary>
    public Range ArcsOf(int number) => entries[number].FirstArc..(entries[number].FirstArc + entries[number].ArcCount);

    public ReadOnlySpan<int> Targets(int number) =>
        CollectionsMarshal.AsSpan(targets).Slice(entries[number].FirstArc, entries[number].ArcCount);

    public ReadOnlySpan<double> Probabilities(int number) =>
        CollectionsMarshal.AsSpan(probabilities).Slice(entries[number].FirstArc, entries[number].ArcCount);

    /// <summary>A state's number, which is new if the state is.</summary>
    public int Add(long key)
    {
        ref int place = ref listed.Length > 0
            ? ref listed[key]
            : ref CollectionsMarshal.GetValueRefOrAddDefault(hashed, key, out _);
        if (place == 0)
        {
            place = entries.Count + 1;
            States.Decode(key, state);
            entries.Add(new Entry { Key = key, Cost = States.CostOf(state), IsGoal = States.IsGoal(state), FirstArc = -1 });
        }

        return place - 1;
    }

    /// <summary>Lists a state's moves, one for each state that they lead to. A goal and a forbidden state have none.</summary>
    public void Expand(int number)
    {
        int first = targets.Count;
        if (!IsGoal(number) && double.IsFinite(Cost(number)))
        {
            States.Decode(Key(number), state);
            foreach ((long key, double probability) in States.Successors(state))
            {
                AddArc(first, Add(key), probability);
            }
        }

        ref Entry entry = ref CollectionsMarshal.AsSpan(entries)[number];
        (entry.FirstArc, entry.ArcCount) = (first, targets.Count - first);
    }

    private void AddArc(int first, int target, double probability)
    {
        ref int end = ref CollectionsMarshal.AsSpan(entries)[target].EndOfLastArc;
        if (end > first)
        {
            probabilities[end - 1] += probability;
            return;
        }

        targets.Add(target);
        probabilities.Add(probability);
        end = targets.Count;
    }

    private struct Entry
    {
        public long Key;
        public double Cost;
        public bool IsGoal;

        /// <summary>−1 until it is expanded.</summary>
        public int FirstArc;
        public int ArcCount;

        /// <summary>One more than the place of the latest arc into it.</summary>
        public int EndOfLastArc;
    }
}
