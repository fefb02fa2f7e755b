using static System.FormattableString;
using static KLBench.Problems.Diffusions.DiffusionInstance;

namespace KLBench.Problems.Diffusions;

/// <summary>Linear dynamics with quadratic costs, for which a Riccati recursion gives the answer.</summary>
public sealed class LinearQuadraticProblem : IProblem
{
    private static readonly VectorParameter Start = new("start", "The state at time 0, which sets its size") { Default = [1] };
    private static readonly RealParameter Alpha = Weight("alpha", "α", "The end cost is alpha |x|^2 / 2", 10);
    private static readonly RealParameter Beta = Weight("beta", "β", "The running cost is beta |x|^2 / 2", 0);
    private static readonly RealParameter Nu = Positive("nu", "ν", "The variance of each noise per unit of time", 1);
    private static readonly RealParameter Horizon = Positive("horizon", "T", "The duration", 2);
    private static readonly VectorParameter Drift = new("drift", "The square matrix A in f = Ax, row by row")
    {
        DefaultRule = "zero",
    };
    private static readonly VectorParameter Gain = new("gain", "The matrix g, row by row; it may have fewer columns")
    {
        DefaultRule = "identity",
    };
    private static readonly IntegerParameter StepCount = Steps(100);
    private static readonly RealParameter Spacing = GridStep(0.05);

    /// <inheritdoc/>
    public string Name => "linear-quadratic";

    /// <inheritdoc/>
    public string Summary => "A linear diffusion with quadratic costs";

    /// <inheritdoc/>
    public IReadOnlyList<Parameter> Parameters => [Start, Alpha, Beta, Nu, Horizon, Drift, Gain, StepCount, Spacing];

    /// <inheritdoc/>
    public Views Views => Offered;

    /// <inheritdoc/>
    public IReadOnlyList<string> Examples => ["steps=4 grid-step=0.5"];

    /// <inheritdoc/>
    public Instance Create(Arguments arguments, int seed)
    {
        IReadOnlyList<double> start = arguments.Get(Start);
        int size = start.Count;
        IReadOnlyList<double> drift = arguments.Get(Drift);
        IReadOnlyList<double> gain = arguments.Has(Gain)
            ? arguments.Get(Gain)
            : [.. Enumerable.Range(0, size * size).Select(entry => entry % (size + 1) == 0 ? 1.0 : 0)];
        if (arguments.Has(Drift) && drift.Count != size * size)
        {
            throw new InputException(
                Invariant($"start has {size} coordinates, so drift needs {size * size} numbers, not {drift.Count}."));
        }

        if (gain.Count % size != 0)
        {
            throw new InputException(
                Invariant($"start has {size} coordinates, so gain needs a multiple of {size} numbers, not {gain.Count}."));
        }

        var noise = new double[gain.Count / size, gain.Count / size];
        for (int control = 0; control < gain.Count / size; control++)
        {
            noise[control, control] = arguments.Get(Nu);
        }

        var diffusion = new LinearDiffusion(start, noise, arguments.Get(Horizon), arguments.Get(StepCount))
        {
            EndWeight = arguments.Get(Alpha),
            RunningWeight = arguments.Get(Beta),
            Drift = drift,
            Gain = gain,
        };
        double reach = 5 * Math.Sqrt(arguments.Get(Nu) * arguments.Get(Horizon)) * Math.Max(1, gain.Max(Math.Abs));
        return new DiffusionInstance(diffusion, () => new LinearGrid(diffusion).LayOut(reach, new(arguments, Spacing)));
    }
}
