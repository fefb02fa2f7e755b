namespace KLBench.Problems.Ising;

/// <summary>Spins s = ±1 on a square grid with open edges: ψ = exp(Σ J_ij s_i s_j + Σ h_i s_i).</summary>
public sealed class IsingProblem : IProblem
{
    private static readonly IntegerParameter Side = new("side", "The side of the square grid")
    {
        Default = 10,
        Minimum = 1,
        Maximum = 2000,
    };

    private static readonly RealParameter Coupling = new("coupling", "The largest size of a coupling J")
    {
        Default = 1,
        Minimum = 0,
        Maximum = 1e6,
    };

    private static readonly RealParameter Field = new("field", "The largest size of a field h, which takes either sign")
    {
        Default = 0.1,
        Minimum = 0,
        Maximum = 1e6,
    };

    private static readonly ChoiceParameter<CouplingKind> Kind = new("kind", "Whether couplings are all positive")
    {
        Default = CouplingKind.Mixed,
    };

    /// <inheritdoc/>
    public string Name => "ising";

    /// <inheritdoc/>
    public string Summary => "A grid of spins with uniformly random couplings and fields";

    /// <inheritdoc/>
    public IReadOnlyList<Parameter> Parameters => [Side, Coupling, Field, Kind];

    /// <inheritdoc/>
    public Views Views => Views.FactorGraph;

    /// <inheritdoc/>
    public Instance Create(Arguments arguments, int seed) =>
        new IsingGrid(arguments.Get(Side), arguments.Get(Coupling), arguments.Get(Field), arguments.Get(Kind), seed);
}
