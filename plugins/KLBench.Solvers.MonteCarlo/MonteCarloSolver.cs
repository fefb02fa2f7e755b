using KLBench.Inference;

namespace KLBench.Solvers.MonteCarlo;

/// <summary>
/// Sequential Monte Carlo over a chain's states, with a look-ahead v that it learns from its own passes (Heng, Bishop,
/// Deligiannidis and Doucet, 2020). A state is kept with a chance π that grows with α e^{−v}, and
/// <code>
/// α_{t+1}(x') = e^{−R(x',t+1)} Σ_{x kept} α_t(x) q_t(x'|x) / π(x')        E Σ_x α_T(x) = Z
/// </code>
/// Without the division by π the sum is that over the kept paths, which is a certain lower bound.
/// </summary>
public sealed class MonteCarloSolver : IChainSolver
{
    private static readonly IntegerParameter Particles = new("particles", "The states that a pass keeps after each move")
    {
        DefaultRule = "as many as memory and time allow",
        Minimum = 1,
        Maximum = Schedule.MostParticles,
    };

    private static readonly RealParameter Tolerance = new("tolerance", "The standard error of log Z at convergence")
    {
        Default = 0.02,
        DefaultRule = "0.02, and it goes on until any time limit",
        Minimum = 0,
        ExcludesMinimum = true,
    };

    private static readonly ChoiceParameter<Guidance> Guide = new("look-ahead", "What tells good states from bad");

    /// <inheritdoc/>
    public string Name => "smc";

    /// <inheritdoc/>
    public string Summary => "Sequential Monte Carlo with a learned look-ahead";

    /// <inheritdoc/>
    public IReadOnlyList<Parameter> Parameters => [Particles, Tolerance, Guide, Effort.Setting];

    /// <inheritdoc/>
    public Answers Answers => Answers.LogZ | Answers.Marginals | Answers.Policy | Answers.MostProbable;

    /// <inheritdoc/>
    public ChainSolution Solve(Chain chain, Arguments settings, SolverContext context)
    {
        var effort = Effort.Of(settings, context);
        var options = new Options(
            settings.Has(Particles) ? settings.Get(Particles) : null,
            settings.Get(Tolerance),
            settings.Get(Guide),
            StopsAtTarget: settings.Has(Tolerance) || context.TimeLeft() is null,
            CountsWork: settings.Has(Effort.Setting) || context.TimeLeft() is null);
        return new Schedule(new Turns(chain), options, effort, context).Run();
    }
}
