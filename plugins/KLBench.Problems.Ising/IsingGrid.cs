using KLBench.Numerics;

namespace KLBench.Problems.Ising;

internal enum CouplingKind
{
    /// <summary>Uniform from 0 to the largest size.</summary>
    Attractive,

    /// <summary>Uniform over both signs.</summary>
    Mixed,
}

/// <summary>Variable row · side + column is a spin, with state 0 for −1 and state 1 for +1.</summary>
internal sealed class IsingGrid(int side, double coupling, double field, CouplingKind kind, int seed) : Instance
{
    public override ViewSize SizeOf(Views view)
    {
        // Each factor has a table of its own, which is three small objects.
        const double TableBytes = 112;
        double spins = (double)side * side;
        double bonds = 2.0 * side * (side - 1);
        return new ViewSize
        {
            Variables = spins,
            States = 2 * spins,
            Factors = spins + bonds,
            Entries = (2 * spins) + (4 * bonds),
            DenseEntries = (2 * spins) + (4 * bonds),
            Bytes = TableBytes * (spins + bonds),
        };
    }

    public override FactorGraph CreateFactorGraph()
    {
        var random = new SeededRandom(seed);
        var builder = new FactorGraphBuilder();
        foreach (int spin in builder.AddVariables(side * side, 2))
        {
            double h = field * ((2 * random.NextDouble()) - 1);
            builder.AddFactor(FactorTable.Dense([2], [-h, h]), spin);
            if (spin % side > 0)
            {
                builder.AddFactor(DrawBond(random), spin - 1, spin);
            }

            if (spin >= side)
            {
                builder.AddFactor(DrawBond(random), spin - side, spin);
            }
        }

        return builder.Build();
    }

    private FactorTable DrawBond(SeededRandom random)
    {
        double share = random.NextDouble();
        double j = coupling * (kind == CouplingKind.Attractive ? share : (2 * share) - 1);
        return FactorTable.Dense([2, 2], [j, -j, -j, j]);
    }
}
