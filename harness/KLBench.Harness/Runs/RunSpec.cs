using KLBench.Numerics;

namespace KLBench.Harness;

/// <summary>One solver on one instance, in plain data.</summary>
/// <param name="Instance">The instance.</param>
/// <param name="Solver">The solver's spec.</param>
/// <param name="Limits">What it may use.</param>
internal sealed record RunSpec(InstanceSpec Instance, string Solver, Limits Limits)
{
    /// <summary>Whether JIT compilation is kept out of the times.</summary>
    public bool Warmup { get; init; } = true;

    /// <summary>Whether the result is only to be stored, so that the harness need not hold its large parts.</summary>
    public bool IsForStore { get; init; }

    public Steering Steering { get; init; } = new();

    /// <summary>Tells apart runs that differ in nothing else.</summary>
    public int Repeat { get; init; }

    /// <summary>Whether the problem is asked for pictures of the solution.</summary>
    public bool Illustrates { get; init; }

    /// <summary>The columns in which a plan is to be drawn, if it goes to a terminal.</summary>
    public int? DrawingWidth { get; init; }

    public PolicyFiles? PolicyFiles { get; init; }

    /// <summary>Whether the other runs on its instance are scored against it, where no exact answer is known.</summary>
    public bool IsReference { get; init; }

    /// <summary>Whether a solver that is not exact is to be refused.</summary>
    public bool NeedsExact { get; init; }

    /// <summary>A hash of the instance's seed. With that seed itself, a solver would replay the draws of its instance.</summary>
    public static int SolverSeedFor(int instanceSeed) => new SeededRandom(instanceSeed, stream: -1).Next(int.MaxValue);
}

/// <summary>What is to be done with a control problem's answer.</summary>
internal sealed record Steering(bool Plan = false, Decoding Decoding = Decoding.Resolve, int Rollouts = 0)
{
    /// <summary>Without a fixed horizon: the most moves of a plan or a rollout, or null for the usual number.</summary>
    public int? Steps { get; init; }

    public bool IsWanted() => Plan || Rollouts > 0;
}

internal enum Decoding
{
    /// <summary>Solve again after each move.</summary>
    Resolve,

    /// <summary>Follow the first solve's pairwise beliefs.</summary>
    SingleSolve,

    /// <summary>Take the trajectory of least plan cost that the solver finds.</summary>
    Cheapest,
}
