namespace KLBench.Solvers.ClusterVariation;

/// <summary>
/// Distinct ascending sets of variables, indexed so that overlapping ones are found without comparing all pairs.
/// </summary>
internal sealed class VariableSets
{
    private readonly HashSet<int[]> known = new(new SameItems());

    // Under (v, v) stand the sets that have v, and under (v, w) with v < w those that have both.
    private readonly Dictionary<(int, int), List<int>> holders = [];

    public List<int[]> Sets { get; } = [];

    public static bool Contains(ReadOnlySpan<int> set, ReadOnlySpan<int> subset)
    {
        foreach (int variable in subset)
        {
            if (!set.Contains(variable))
            {
                return false;
            }
        }

        return true;
    }

    public void Add(int[] set)
    {
        if (!known.Add(set))
        {
            return;
        }

        foreach ((int, int) pair in Pairs(set).Concat(set.Select(variable => (variable, variable))))
        {
            if (!holders.TryGetValue(pair, out List<int>? list))
            {
                holders[pair] = list = [];
            }

            list.Add(Sets.Count);
        }

        Sets.Add(set);
    }

    /// <summary>The numbers of the sets that contain this one.</summary>
    public IEnumerable<int> Supersets(int[] set) => Holders((set[0], set[^1])).Where(index => Contains(Sets[index], set));

    /// <summary>The numbers of the sets that share two or more variables with this one.</summary>
    public IEnumerable<int> SharingAPair(int[] set) => Pairs(set).SelectMany(Holders).Distinct();

    private static IEnumerable<(int, int)> Pairs(int[] set) =>
        set.SelectMany((first, position) => set.Skip(position + 1).Select(second => (first, second)));

    private List<int> Holders((int, int) pair) => holders.GetValueOrDefault(pair) ?? [];

    private sealed class SameItems : IEqualityComparer<int[]>
    {
        public bool Equals(int[]? x, int[]? y) => x.AsSpan().SequenceEqual(y);

        public int GetHashCode(int[] obj) => obj.Aggregate(0, HashCode.Combine);
    }
}
