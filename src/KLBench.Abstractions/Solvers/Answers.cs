namespace KLBench;

/// <summary>The parts of a solution: those that a solver can give, or that a caller wants.</summary>
[Flags]
public enum Answers
{
    /// <summary>Only a status.</summary>
    None = 0,

    /// <summary>The log of the partition function.</summary>
    LogZ = 1,

    /// <summary>The marginal of each variable, or of each coordinate of a chain at each time.</summary>
    Marginals = 2,

    /// <summary>The marginal of each factor's scope.</summary>
    FactorMarginals = 4,

    /// <summary>A chain's control in every state that its start can lead to.</summary>
    Policy = 8,

    /// <summary>The most probable joint assignment, or a chain's cheapest trajectory.</summary>
    MostProbable = 16,

    /// <summary>Joint assignments or paths drawn from the model.</summary>
    Samples = 32,

    /// <summary>A diffusion's control at its start.</summary>
    Control = 64,

    /// <summary>A chain's control in every state at every time.</summary>
    FullPolicy = 128,
}
