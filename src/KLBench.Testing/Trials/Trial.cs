namespace KLBench.Testing;

/// <summary>A model for a solver to try, whichever view it is in.</summary>
internal abstract class Trial
{
    /// <summary>Whether it is a graph without loops.</summary>
    public bool IsTree { get; init; }

    /// <summary>Whether nothing in it interacts, so that any method should be near the truth.</summary>
    public bool IsTrivial { get; init; }

    /// <summary>Whether Z = 0 shows in one table, so that any method should notice.</summary>
    public bool IsPlainlyInfeasible { get; init; }

    /// <summary>Whether it is too hard for its <see cref="Truth"/> to be found.</summary>
    public bool IsUnsolved { get; init; }

    /// <summary>The parts besides log Z that an answer in its view can have.</summary>
    public abstract Answers Parts { get; }

    /// <summary>The exact answer. log Z is minus infinity if Z = 0.</summary>
    public abstract Reading Truth { get; }

    /// <summary>The model, as text.</summary>
    public abstract string Describe();

    public abstract Reading Solve(ISolver solver, Arguments settings, SolverContext context);
}

/// <summary>An answer in a form that all views share: log Z, and named distributions.</summary>
internal sealed record Reading(double? LogZ, Dictionary<string, Belief> Beliefs)
{
    public Solution? Solution { get; init; }

    /// <summary>The parts that the solution has.</summary>
    public Answers Parts { get; init; }

    /// <summary>In a graph's truth: the log weight of a most probable assignment.</summary>
    public double LargestLogWeight { get; init; }
}

/// <param name="Values">The probabilities.</param>
/// <param name="Errors">Their standard errors, from a sampler.</param>
/// <param name="Forbidden">In a truth: the entries that one table or the evidence rules out by itself.</param>
internal sealed record Belief(double[] Values, double[]? Errors = null, bool[]? Forbidden = null);
