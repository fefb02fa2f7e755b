using System.Numerics.Tensors;
using KLBench.Inference;
using static KLBench.Problems.Diffusions.DiffusionInstance;

namespace KLBench.Problems.Diffusions;

/// <summary>Swing a pendulum up: dθ = ω dt and dω = −k sin θ dt + u dt + dξ, with φ = α (1 + cos θ + ω²/10).</summary>
public sealed class PendulumProblem : IProblem
{
    private static readonly VectorParameter Start = new("start", "The angle from hanging down, and the angular velocity")
    {
        Default = [0, 0],
    };
    private static readonly RealParameter Alpha = Weight("alpha", "α", "The weight of ending upright and at rest", 10);
    private static readonly RealParameter Gravity = Weight("gravity", null, "k, the pull of gravity over the length", 1);
    private static readonly RealParameter Nu = Positive("nu", "ν", "The variance of the torque's noise per unit of time", 0.5);
    private static readonly RealParameter Horizon = Positive("horizon", "T", "The duration", 5);
    private static readonly IntegerParameter StepCount = Steps(50);
    private static readonly RealParameter Spacing = GridStep(0.08);

    /// <inheritdoc/>
    public string Name => "pendulum";

    /// <inheritdoc/>
    public string Summary => "Swing a noisy pendulum up, with a torque that is costly";

    /// <inheritdoc/>
    public IReadOnlyList<Parameter> Parameters => [Start, Alpha, Gravity, Nu, Horizon, StepCount, Spacing];

    /// <inheritdoc/>
    public Views Views => Offered;

    /// <inheritdoc/>
    public IReadOnlyList<string> Examples => ["steps=3 grid-step=1"];

    /// <inheritdoc/>
    public Instance Create(Arguments arguments, int seed)
    {
        if (arguments.Get(Start).Count != 2)
        {
            throw new InputException($"start={arguments.GetText(Start)}: give an angle and an angular velocity.");
        }

        var pendulum = new Pendulum(arguments);
        return new DiffusionInstance(
            pendulum, () => PendulumGrid.LayOut(pendulum, arguments.Get(Gravity), arguments.Get(Alpha), new(arguments, Spacing)));
    }

    private sealed class Pendulum(Arguments arguments)
        : Diffusion(
            arguments.Get(PendulumProblem.Start),
            new[,] { { arguments.Get(Nu) } },
            arguments.Get(Horizon),
            arguments.Get(StepCount))
    {
        private readonly double gravity = arguments.Get(Gravity);
        private readonly double alpha = arguments.Get(Alpha);

        public override void Advance(int step, Batch states, Batch pushes)
        {
            Span<double> angles = states[0];
            Span<double> velocities = states[1];
            Span<double> sines = states.Count <= 1024 ? stackalloc double[states.Count] : new double[states.Count];
            FixedOrder.Sin(angles, sines);
            TensorPrimitives.MultiplyAdd<double>(velocities, StepLength, angles, angles);
            TensorPrimitives.MultiplyAdd<double>(sines, -gravity * StepLength, velocities, velocities);
            TensorPrimitives.Add<double>(velocities, pushes[0], velocities);
        }

        public override void AddEndCost(Batch states, Span<double> costs)
        {
            for (int path = 0; path < states.Count; path++)
            {
                costs[path] += alpha * (1 + Math.Cos(states[0][path]) + (states[1][path] * states[1][path] / 10));
            }
        }
    }
}
