using static KLBench.Problems.Diffusions.DiffusionInstance;

namespace KLBench.Problems.Diffusions;

/// <summary>A free particle must pass a wall at half time, through one of its openings, and then end near 0.</summary>
public sealed class DoubleSlitProblem : IProblem
{
    private static readonly RealParameter Start = new("start", "The position at time 0") { Minimum = -1e6, Maximum = 1e6 };
    private static readonly RealParameter Alpha = Weight("alpha", "α", "The end cost is alpha x^2 / 2", 10);
    private static readonly RealParameter Nu = Positive("nu", "ν", "The variance of the noise per unit of time", 1);
    private static readonly RealParameter Horizon = Positive("horizon", "T", "The duration; the wall stands at half of it", 2);
    private static readonly VectorParameter Openings = new("openings", "The two ends of each opening, ascending")
    {
        Default = [-6, -4, 6, 8],
    };
    private static readonly IntegerParameter StepCount = Steps(100);
    private static readonly RealParameter Spacing = GridStep(0.025);

    /// <inheritdoc/>
    public string Name => "double-slit";

    /// <inheritdoc/>
    public string Summary => "Steer a particle through one of two openings in a wall";

    /// <inheritdoc/>
    public IReadOnlyList<Parameter> Parameters => [Start, Alpha, Nu, Horizon, Openings, StepCount, Spacing];

    /// <inheritdoc/>
    public Views Views => Offered;

    /// <inheritdoc/>
    public IReadOnlyList<string> Examples => ["steps=4 grid-step=0.5"];

    /// <inheritdoc/>
    public Instance Create(Arguments arguments, int seed)
    {
        double[] edges = [.. arguments.Get(Openings)];
        if (edges.Length % 2 != 0 || edges.Zip(edges.Skip(1)).Any(pair => pair.First >= pair.Second))
        {
            throw new InputException(
                $"openings={arguments.GetText(Openings)}: give two ends for each opening, all in ascending order.");
        }

        if (arguments.Get(StepCount) % 2 != 0)
        {
            throw new InputException($"steps={arguments.GetText(StepCount)}: steps must be even, so that one falls on the wall.");
        }

        var diffusion = new Walled(
            edges, arguments.Get(Start), arguments.Get(Nu), arguments.Get(Horizon), arguments.Get(StepCount))
        {
            EndWeight = arguments.Get(Alpha),
            Gain = [1],
        };
        double reach = edges.Max(Math.Abs) + (3 * Math.Sqrt(arguments.Get(Nu) * arguments.Get(Horizon)));
        double middle = arguments.Get(Horizon) / 2;
        double[] ends = [-reach, .. edges, reach];
        return new DiffusionInstance(diffusion, () => new SlitGrid(diffusion, edges).LayOut(reach, new(arguments, Spacing)))
        {
            Walls = [.. ends.Chunk(2).Select(part => new PictureLayer("wall", [middle, middle], part))],
        };
    }

    private sealed class Walled(double[] edges, double start, double nu, double duration, int steps)
        : LinearDiffusion([start], new[,] { { nu } }, duration, steps)
    {
        public override IReadOnlyList<Gate> Gates =>
            [.. edges.Chunk(2).Select(ends => new Gate(Steps / 2, [ends[0]], [ends[1]]))];

        public override void Forbid(int step, Batch states, Span<double> costs)
        {
            for (int path = 0; 2 * step == Steps && path < states.Count; path++)
            {
                // Inside an opening, an odd number of ends lie below.
                int place = Array.BinarySearch(edges, states[0][path]);
                costs[path] = place < 0 && ~place % 2 == 1 ? costs[path] : double.PositiveInfinity;
            }
        }
    }
}
