namespace KLBench.Solvers.PathIntegral;

/// <summary>
/// Path-integral control (Kappen, 2005) with adaptive importance sampling (Kappen and Ruiz, 2016). Paths are drawn under
/// a mixture of guiding controls u_k, and weighted back to the free dynamics:
/// <code>
/// w = e^{−φ − ∫R} / Σ_k π_k exp ∫ (u_kᵀν⁻¹dv − ½ u_kᵀν⁻¹u_k dt)        Z = ⟨w⟩        u dt = ⟨w dv₀⟩ / ⟨w⟩
/// </code>
/// where dv = u dt + dξ is the push that a path received. Paths are resampled on the way, where their weights are uneven.
/// </summary>
public sealed class PathIntegralSolver : IDiffusionSolver
{
    private const double UsualControlAim = 0.004;

    private static readonly IntegerParameter MaxSamples = new("max-samples", "The most paths in the estimate")
    {
        Default = 1 << 21,
        Minimum = 2 * Paths.ChunkSize,
        Maximum = 1 << 26,
    };

    private static readonly IntegerParameter Guides = new("guides", "The guiding controls to start from; with 0, paths are free")
    {
        Default = Solving.UsualPilots,
        Maximum = 1000,
    };

    private static readonly RealParameter LogZError = new("log-z-error", "The largest standard error of log Z")
    {
        Default = 0.01,
        Minimum = 0,
    };

    private static readonly RealParameter ControlError = new("control-error", "The largest standard error of u")
    {
        Default = 0.03,
        DefaultRule = "0.03, and 0.004 if max-samples allows",
        Minimum = 0,
    };

    private static readonly IntegerParameter SteeringSamples = new(
        "steering-samples", "The paths in each later solve of a plan or a rollout")
    {
        Default = 2048,
        Minimum = 2 * Paths.ChunkSize,
        Maximum = 1 << 26,
    };

    /// <inheritdoc/>
    public string Name => "path-integral";

    /// <inheritdoc/>
    public string Summary => "Sampled paths, under guiding controls that improve themselves";

    /// <inheritdoc/>
    public IReadOnlyList<Parameter> Parameters => [MaxSamples, Guides, LogZError, ControlError, SteeringSamples];

    /// <inheritdoc/>
    public Answers Answers => Answers.LogZ | Answers.Control;

    /// <inheritdoc/>
    public DiffusionSolution Solve(Diffusion diffusion, Arguments settings, SolverContext context)
    {
        var options = new Options(
            settings.Get(Guides),
            settings.Get(MaxSamples),
            settings.Get(LogZError),
            settings.Get(ControlError),
            settings.Has(ControlError) ? settings.Get(ControlError) : UsualControlAim);
        var solving = new Solving(diffusion, context);
        return context.WarmStart?.Memento is Findings earlier
            ? solving.Steer(earlier, settings.Get(SteeringSamples), options)
            : solving.Run(options);
    }
}
