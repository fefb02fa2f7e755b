namespace KLBench.Solvers.Gibbs;

/// <summary>What one sweep redraws.</summary>
/// <param name="Routes">Blocks, each drawn from a lattice for its present boundary.</param>
/// <param name="Sites">Single variables.</param>
/// <param name="Whole">In place of all others: the lattice of the whole core, which every chain shares.</param>
internal sealed record Moves(IReadOnlyList<Route> Routes, Sites Sites, Lattice? Whole = null)
{
    public int Count => Routes.Count + Sites.Count + (Whole is null ? 0 : 1);
}
