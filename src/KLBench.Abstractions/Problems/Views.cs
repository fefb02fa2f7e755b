namespace KLBench;

/// <summary>The forms in which a problem can be handed to a solver.</summary>
[Flags]
public enum Views
{
    /// <summary>No view.</summary>
    None = 0,

    /// <summary>A <see cref="KLBench.FactorGraph"/>, for an <see cref="IFactorGraphSolver"/>.</summary>
    FactorGraph = 1,

    /// <summary>A <see cref="KLBench.Chain"/>, for an <see cref="IChainSolver"/>.</summary>
    Chain = 2,

    /// <summary>A <see cref="KLBench.Diffusion"/>, for an <see cref="IDiffusionSolver"/>.</summary>
    Diffusion = 4,

    /// <summary>An <see cref="KLBench.OpenChain"/>, for an <see cref="IOpenChainSolver"/>.</summary>
    OpenChain = 8,
}
