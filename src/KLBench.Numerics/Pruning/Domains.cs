namespace KLBench.Numerics;

/// <summary>
/// The states of each variable that evidence and zeros leave possible, by generalised arc consistency: a state
/// survives if each of its variable's factors has a non-zero entry with it whose other states survive too.
/// </summary>
internal sealed class Domains
{
    // Smaller tables are quicker to decode again than to look up.
    private const int SmallestCachedTable = 32;

    private readonly FactorGraph graph;
    private readonly Ragged<bool> alive;
    private readonly bool[] supported;
    private readonly int[] counts;
    private readonly Dictionary<FactorTable, int[]> decodedTables = [];
    private readonly List<int> liveEntries = [];
    private int[] decodeBuffer = [];

    public Domains(FactorGraph graph)
    {
        this.graph = graph;
        counts = [.. graph.Sizes];
        alive = new Ragged<bool>(counts.Length, variable => counts[variable]);
        supported = new bool[alive.Values.Length];
        Array.Fill(alive.Values, true);
        foreach ((int variable, int state) in graph.Evidence)
        {
            alive[variable].Clear();
            alive[variable][state] = true;
            counts[variable] = 1;
        }
    }

    /// <summary>Whether each state of a variable survives.</summary>
    public ReadOnlySpan<bool> this[int variable] => alive[variable];

    /// <summary>The number of a variable's states that survive.</summary>
    public int Count(int variable) => counts[variable];

    /// <summary>Removes states until none is unsupported. False if that proves Z = 0.</summary>
    public bool Propagate(CancellationToken cancellation)
    {
        Factor[] constraints = [.. graph.Factors.Where(HasZeros)];
        var scopes = new Ragged<int>(constraints.Length, index => constraints[index].Scope.Length);
        for (int index = 0; index < constraints.Length; index++)
        {
            constraints[index].Scope.CopyTo(scopes[index]);
        }

        Ragged<int> edgesOf = Ragged.PositionsOf(scopes.Values, counts.Length);
        int[] constraintOf = Ragged.RowOfEach(scopes);
        var pending = new Queue<int>(Enumerable.Range(0, constraints.Length));
        var isSettled = new bool[constraints.Length];
        while (pending.TryDequeue(out int index))
        {
            cancellation.ThrowIfCancellationRequested();
            if (!MarkSupported(constraints[index]))
            {
                return false;
            }

            foreach (int variable in constraints[index].Scope)
            {
                foreach (int edge in RemoveUnsupported(variable) ? edgesOf[variable] : [])
                {
                    if (isSettled[constraintOf[edge]])
                    {
                        isSettled[constraintOf[edge]] = false;
                        pending.Enqueue(constraintOf[edge]);
                    }
                }
            }

            isSettled[index] = true;
        }

        return true;
    }

    /// <summary>
    /// A factor's non-zero entries whose states all survive, and the states of every entry of its table.
    /// Both are valid until the next call.
    /// </summary>
    public List<int> LiveEntries(Factor factor, out ReadOnlySpan<int> states)
    {
        ReadOnlySpan<int> scope = factor.Scope;
        ReadOnlySpan<double> logWeights = factor.Table.LogWeights;
        states = Decode(factor.Table);
        liveEntries.Clear();
        for (int entry = 0; entry < logWeights.Length; entry++)
        {
            bool isLive = !double.IsNegativeInfinity(logWeights[entry]);
            for (int position = 0; isLive && position < scope.Length; position++)
            {
                isLive = alive.Values[alive.Start(scope[position]) + states[(entry * scope.Length) + position]];
            }

            if (isLive)
            {
                liveEntries.Add(entry);
            }
        }

        return liveEntries;
    }

    private static bool HasZeros(Factor factor) =>
        factor.Table.IsSparse || factor.Table.LogWeights.Contains(double.NegativeInfinity);

    private bool MarkSupported(Factor factor)
    {
        List<int> entries = LiveEntries(factor, out ReadOnlySpan<int> states);
        ReadOnlySpan<int> scope = factor.Scope;
        for (int position = 0; position < scope.Length; position++)
        {
            Span<bool> marks = supported.AsSpan(alive.Start(scope[position]), factor.Table.Sizes[position]);
            marks.Clear();
            foreach (int entry in entries)
            {
                marks[states[(entry * scope.Length) + position]] = true;
            }
        }

        return entries.Count > 0;
    }

    /// <summary>Keeps the states just marked, and says whether any other was alive.</summary>
    private bool RemoveUnsupported(int variable)
    {
        ReadOnlySpan<bool> marks = supported.AsSpan(alive.Start(variable), alive[variable].Length);
        marks.CopyTo(alive[variable]);
        int before = counts[variable];
        counts[variable] = marks.Count(true);
        return counts[variable] < before;
    }

    private int[] Decode(FactorTable table)
    {
        if (decodedTables.TryGetValue(table, out int[]? known))
        {
            return known;
        }

        int count = table.LogWeights.Length;
        int arity = table.Sizes.Length;
        int length = checked(count * arity);
        bool isCached = count >= SmallestCachedTable;
        if (!isCached && decodeBuffer.Length < length)
        {
            decodeBuffer = new int[length];
        }

        int[] states = isCached ? decodedTables[table] = new int[length] : decodeBuffer;
        for (int entry = 0; entry < count; entry++)
        {
            table.GetStates(entry, states.AsSpan(entry * arity, arity));
        }

        return states;
    }
}
