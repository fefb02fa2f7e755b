using KLBench.Inference;

namespace KLBench.Solvers.Gibbs;

/// <summary>One factor on a route, seen when some of its variables already have states.</summary>
internal sealed class Stage
{
    private readonly RowIndex<ulong> entriesByKey;

    public Stage(Core core, int factor, Func<int, bool> isNew)
    {
        Factor = factor;
        FirstCell = core.LogWeights.Start(factor);
        Scope = core.Graph.Scopes[factor].ToArray();
        States = core.Graph.States.Values;
        FirstState = core.Graph.States.Start(factor);
        NewPositions = [.. Enumerable.Range(0, Scope.Length).Where(position => isNew(Scope[position]))];
        int[] known = [.. Enumerable.Range(0, Scope.Length).Except(NewPositions)];
        KnownVariables = [.. known.Select(position => Scope[position])];
        ulong KeyOf(int entry) =>
            known.Aggregate(0UL, (key, position) => key ^ Fingerprint.Of(Scope[position], StateOf(entry, position)));
        entriesByKey = new RowIndex<ulong>([.. Enumerable.Range(0, core.LogWeights[factor].Length).Select(KeyOf)]);
    }

    public int Factor { get; }

    public int FirstCell { get; }

    public int[] Scope { get; }

    /// <summary>The positions in the scope of the variables that get their state here.</summary>
    public int[] NewPositions { get; }

    public int[] KnownVariables { get; }

    /// <summary>The block's variables that have a state after this stage and that later stages need.</summary>
    public int[] Frontier { get; set; } = [];

    private int[] States { get; }

    private int FirstState { get; }

    public int StateOf(int entry, int position) => States[FirstState + (entry * Scope.Length) + position];

    /// <summary>The entries that agree with the known variables' states.</summary>
    public ReadOnlySpan<int> Entries(int[] states) => entriesByKey[Fingerprint.Of(KnownVariables, states)];

    /// <summary>Gives the new variables their states in an entry.</summary>
    public void Assign(int entry, int[] states)
    {
        foreach (int position in NewPositions)
        {
            states[Scope[position]] = StateOf(entry, position);
        }
    }
}
