namespace KLBench.Solvers.Gibbs;

/// <summary>One joint state of the core, which moves between the levels of a chain.</summary>
internal sealed class Walker(int[] states, int[] cells)
{
    public int[] States { get; } = [.. states];

    /// <summary>For each core factor, the cell that the state is in.</summary>
    public int[] Cells { get; } = [.. cells];

    /// <summary>log ψ.</summary>
    public double LogWeight { get; set; }

    /// <summary>Whether it has been at β = 0 since it was last at β = 1.</summary>
    public bool IsFresh { get; set; }

    public static Walker At(Core core, int[] states)
    {
        var cells = new int[core.Graph.FactorCount];
        foreach (int factor in core.Trees.Core)
        {
            int[] own = Array.ConvertAll(core.Graph.Scopes[factor].ToArray(), variable => states[variable]);
            int entry = 0;
            while (!core.Graph.States[factor].Slice(entry * own.Length, own.Length).SequenceEqual(own))
            {
                entry++;
            }

            cells[factor] = core.LogWeights.Start(factor) + entry;
        }

        return new Walker(states, cells);
    }

    /// <summary>Works out log ψ.</summary>
    public double Weigh(Core core)
    {
        double[] logWeights = core.LogWeights.Values;
        double sum = 0;
        foreach (int factor in core.Trees.Core)
        {
            sum += logWeights[Cells[factor]];
        }

        return sum;
    }
}
