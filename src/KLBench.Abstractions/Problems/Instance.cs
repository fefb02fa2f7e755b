namespace KLBench;

/// <summary>One model to solve. Override the views that the problem declares.</summary>
public abstract class Instance
{
    /// <summary>The arguments with all that was implied or drawn filled in, where parameters can say it.</summary>
    public virtual Arguments Resolved => Arguments.None;

    /// <summary>Builds the factor-graph view, or returns null if there is none.</summary>
    public virtual FactorGraph? CreateFactorGraph() => null;

    /// <summary>Builds the chain view, or returns null if there is none.</summary>
    public virtual Chain? CreateChain() => null;

    /// <summary>
    /// For a control problem: the figures that its users want from a solver's beliefs, in either view. Each should be
    /// a sum of probabilities with non-negative weights, so that reading a sampler's standard errors bounds its own.
    /// </summary>
    public virtual IEnumerable<Readout> Read(ControlBeliefs beliefs) => [];

    /// <summary>For a control problem: a few lines of text that show a trajectory, which may stop before T.</summary>
    public virtual string Draw(IReadOnlyList<int[]> states) => string.Join(" > ", states.Select(state => string.Join(',', state)));
}
