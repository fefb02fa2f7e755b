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
            var stage = new Stage(core, factor, _ => false);
            cells[factor] = stage.FirstCell + stage.Entries(states)[0];
        }

        return new Walker(states, cells);
    }
}
