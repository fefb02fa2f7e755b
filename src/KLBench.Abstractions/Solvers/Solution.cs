namespace KLBench;

/// <summary>What any solver returns.</summary>
public abstract record Solution
{
    private protected Solution()
    {
    }

    /// <summary>How the solve ended.</summary>
    public required SolveStatus Status { get; init; }

    /// <summary>The cause, for any status but <see cref="SolveStatus.Converged"/>.</summary>
    public string? Message { get; init; }

    /// <summary>Whether this answer is exact up to rounding.</summary>
    public bool IsExact { get; init; }

    /// <summary>The natural log of Z. Finite, or null where there is none.</summary>
    public double? LogZ { get; init; }

    /// <summary>For a sampler: the standard error of <see cref="LogZ"/>.</summary>
    public double? LogZStandardError { get; init; }

    /// <summary>A finite figure that log Z is certain not to lie below, up to rounding. Never an estimate.</summary>
    public double? LogZLower { get; init; }

    /// <summary>A finite figure that log Z is certain not to lie above, up to rounding. Never an estimate.</summary>
    public double? LogZUpper { get; init; }

    /// <summary>The iterations done, in the solver's own unit.</summary>
    public int Iterations { get; init; }

    /// <summary>Whatever the solver wants back, when this answer is its <see cref="SolverContext.WarmStart"/>.</summary>
    public object? Memento { get; init; }

    /// <summary>Further finite figures about the solve, under camel-case names.</summary>
    public IReadOnlyDictionary<string, double> Diagnostics { get; init; } = new Dictionary<string, double>();
}

/// <summary>The answer for a <see cref="FactorGraph"/>.</summary>
public sealed record FactorGraphSolution : Solution
{
    /// <summary>For each variable, clamped ones included, the probability of each state.</summary>
    public IReadOnlyList<double[]>? Marginals { get; init; }

    /// <summary>For each factor, the probability of each entry of its table.</summary>
    public IReadOnlyList<double[]>? FactorMarginals { get; init; }

    /// <summary>For a sampler: the standard error of each entry of <see cref="Marginals"/>.</summary>
    public IReadOnlyList<double[]>? MarginalStandardErrors { get; init; }

    /// <summary>For a sampler: the standard error of each entry of <see cref="FactorMarginals"/>.</summary>
    public IReadOnlyList<double[]>? FactorMarginalStandardErrors { get; init; }

    /// <summary>The state of each variable in a joint assignment of the largest weight.</summary>
    public int[]? MostProbable { get; init; }

    /// <summary>Joint assignments drawn from the model, each with a state for every variable.</summary>
    public IReadOnlyList<int[]>? Samples { get; init; }
}

/// <summary>The answer for a <see cref="Chain"/> or an <see cref="OpenChain"/>.</summary>
public sealed record ChainSolution : Solution
{
    /// <summary>The control.</summary>
    public IPolicy? Policy { get; init; }

    /// <summary>For each time 0…T and each coordinate of the joint state, the probability of each value.</summary>
    public IReadOnlyList<double[][]>? Marginals { get; init; }

    /// <summary>
    /// The joint state at each time 0…T of the trajectory of least plan cost, in which actions that lead to one state add up.
    /// Unless the answer is exact, it is the cheapest that was found.
    /// </summary>
    public IReadOnlyList<int[]>? MostProbable { get; init; }
}

/// <summary>The answer for a <see cref="Diffusion"/>.</summary>
public sealed record DiffusionSolution : Solution
{
    /// <summary>u in the first step.</summary>
    public double[]? Control { get; init; }

    /// <summary>For a sampler: the standard error of each entry of <see cref="Control"/>.</summary>
    public double[]? ControlStandardErrors { get; init; }

    /// <summary>Some paths under the optimal control, each with the state at every step.</summary>
    public IReadOnlyList<double[][]>? Paths { get; init; }
}
