using static System.FormattableString;

namespace KLBench.Solvers.Auto;

/// <summary>A job that auto gives to a built-in solver, or to one that the user puts in its place.</summary>
internal sealed class Role(string builtIn, Type view, Kind kind = Kind.Sampled)
{
    /// <summary>Solves a factor graph exactly, or declines it.</summary>
    public static Role Tree { get; } = new("jt", typeof(IFactorGraphSolver));

    /// <summary>Bounds log Z from above, and estimates it.</summary>
    public static Role Bound { get; } = new("wmb", typeof(IFactorGraphSolver));

    /// <summary>Solves a graph that is mostly zeros.</summary>
    public static Role Counter { get; } = new("search", typeof(IFactorGraphSolver));

    public static Role Lower { get; } = new("mf", typeof(IFactorGraphSolver), Kind.LowerBound);

    /// <summary>Bounds log Z from above, with no large tables.</summary>
    public static Role Upper { get; } = new("trw", typeof(IFactorGraphSolver), Kind.UpperBound);

    /// <summary>Gives a quick estimate, and beliefs where samples are too few.</summary>
    public static Role Beliefs { get; } = new("bp", typeof(IFactorGraphSolver), Kind.Approximate);

    public static Role Chain { get; } = new("exact", typeof(IChainSolver));

    /// <summary>Estimates a chain that is too large to solve.</summary>
    public static Role Particles { get; } = new("smc", typeof(IChainSolver));

    public static Role Diffusion { get; } = new("path-integral", typeof(IDiffusionSolver));

    public static Role[] All { get; } = [Tree, Bound, Counter, Lower, Upper, Beliefs, Chain, Particles, Diffusion];

    public static WordsParameter Swaps { get; } = new("swap", "Your solvers in place of built-in ones, each as in wmb:mine")
    {
        DefaultRule = "none",
    };

    public Kind Kind => kind;

    private string BuiltIn => builtIn;

    /// <summary>A solver's defaults, with an effort if it takes one, or else with as many iterations as that allows.</summary>
    /// <param name="solver">The solver.</param>
    /// <param name="effort">In billions of steps.</param>
    /// <param name="sweep">About the effort of one iteration.</param>
    public static Arguments SettingsOf(ISolver solver, double? effort, double sweep = 1)
    {
        const int FewestSweeps = 5;
        const int MostSweeps = 500;
        bool Takes(string name) => solver.Parameters.Any(parameter => parameter.Name == name);
        return effort switch
        {
            double steps when Takes("effort") => Arguments.Parse(solver, Invariant($"effort={Math.Max(1e-3, steps):R}")),
            double steps when Takes("max-iterations") =>
                Arguments.Parse(solver, Invariant($"max-iterations={Math.Clamp(steps / sweep, FewestSweeps, MostSweeps):F0}")),
            _ => Arguments.Parse(solver),
        };
    }

    /// <exception cref="InputException">There is no such solver, or it takes another view.</exception>
    public ISolver Find(ISolverSource source, Arguments settings)
    {
        string? own = settings.Get(Swaps).Select(Split).LastOrDefault(swap => swap.Old == builtIn).New;
        ISolver solver = source.Find(own ?? builtIn, isBuiltIn: own is null);
        return view.IsInstanceOfType(solver) && solver is not AutoSolver
            ? solver
            : throw new InputException($"swap={builtIn}:{own}: {own} cannot do the job of {builtIn}.");
    }

    private static (string Old, string? New) Split(string swap)
    {
        string[] names = Array.ConvertAll(All, role => role.BuiltIn);
        return swap.Split(':') is [string old, string own] && names.Contains(old)
            ? (old, own)
            : throw new InputException($"swap={swap}: write OLD:NEW, where OLD is one of {string.Join(", ", names)}.");
    }
}
