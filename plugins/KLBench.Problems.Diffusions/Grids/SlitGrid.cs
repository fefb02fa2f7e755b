using KLBench.Numerics;

namespace KLBench.Problems.Diffusions;

/// <summary>
/// Lays a grid over the paths through a wall at half time. With v = νT/2, the weight of crossing at y is a Gaussian,
/// exp(−(y − x⁰)² / 2v − α y² / 2(1 + αv)), and the likeliest path through y is straight on either side of the wall.
/// </summary>
internal sealed class SlitGrid
{
    // Crossings this many nats below the likeliest are left out.
    private const double Negligible = 40;

    private readonly LinearDiffusion diffusion;
    private readonly double stepDeviation;
    private readonly double endShrinkage;
    private readonly double centre;
    private readonly double variance;
    private readonly (double Low, double High)[] openings;

    public SlitGrid(LinearDiffusion diffusion, double[] edges)
    {
        this.diffusion = diffusion;
        stepDeviation = Math.Sqrt(diffusion.Noise(0, 0) * diffusion.StepLength);
        double freeVariance = stepDeviation * stepDeviation * WallStep;
        endShrinkage = 1 / (1 + (diffusion.EndWeight * freeVariance));
        variance = 1 / ((1 / freeVariance) + (diffusion.EndWeight * endShrinkage));
        centre = variance * diffusion.Start[0] / freeVariance;

        (double Low, double High)[] all = [.. edges.Chunk(2).Select(ends => (ends[0], ends[1]))];
        double least = all.Min(CostOf);
        double radius = Math.Sqrt(2 * variance * (least + Negligible));
        openings =
        [
            .. all.Where(opening => CostOf(opening) < least + Negligible)
                .Select(opening => (Math.Max(opening.Low, centre - radius), Math.Min(opening.High, centre + radius))),
        ];
    }

    private int WallStep => diffusion.Steps / 2;

    /// <param name="reach">How far the grid goes on either side of 0 and of the start.</param>
    /// <param name="asked">The spacing.</param>
    public GridLayout LayOut(double reach, GridSpacing asked)
    {
        // Next to the wall a point lies between two steps, and at the end between a step and the end cost.
        double precision = 1 / (stepDeviation * stepDeviation);
        (double spacing, string? doubt) = asked.Resolve(1 / Math.Sqrt(precision + Math.Max(precision, diffusion.EndWeight)));

        // Steps on a grid that is too coarse have no tails, so they are centred on one path that is sure to get through.
        bool lacksTails = stepDeviation < GridAxis.NarrowestGaussian * spacing;
        double[] crossings = [.. (lacksTails ? [openings.MinBy(CostOf)] : openings).Select(Likeliest)];
        double[] none = [0, 0];
        double[] middle = PushesThrough((crossings.Min() + crossings.Max()) / 2);
        double TailAround(double[] shifts) => GridAxis.ShortestTail + crossings.Max(crossing =>
            PushesThrough(crossing).Zip(shifts, (push, shift) => Math.Abs(push - shift) / stepDeviation).Max());

        bool isShifted = lacksTails || TailAround(none) > GridAxis.LongestTail;
        double tail = TailAround(isShifted ? middle : none);
        if (tail > GridAxis.LongestTail)
        {
            throw new InputException(
                "The openings lie too many standard deviations of a step apart for a grid. Use more steps: Z stays the same.");
        }

        double[] ShiftAt(int step) => [middle[step / WallStep]];
        double start = diffusion.Start[0];
        return new GridLayout([new GridAxis(Math.Min(start, 0) - reach, Math.Max(start, 0) + reach, spacing, tail)])
        {
            Shifts = isShifted ? [.. Enumerable.Range(0, diffusion.Steps).Select(ShiftAt)] : null,
            Wall = Integrate(widest: Math.Max(spacing, stepDeviation / 16)),
            Doubt = doubt,
        };
    }

    private double Likeliest((double Low, double High) opening) => Math.Clamp(centre, opening.Low, opening.High);

    /// <summary>About minus the log of an opening's weight, up to a constant.</summary>
    private double CostOf((double Low, double High) opening)
    {
        double distance = Math.Abs(Likeliest(opening) - centre);
        double decayLength = variance / (distance + Math.Sqrt(variance));
        return (distance * distance / (2 * variance)) - Math.Log(Math.Min(1, (opening.High - opening.Low) / decayLength));
    }

    /// <summary>The length of each step before the wall, and of each after it.</summary>
    private double[] PushesThrough(double crossing) =>
        [(crossing - diffusion.Start[0]) / WallStep, crossing * (endShrinkage - 1) / WallStep];

    /// <summary>Two-point Gauss–Legendre rules, on panels that are short where the weight is steep.</summary>
    private GridWall Integrate(double widest)
    {
        // The most nats by which the weight changes across a panel.
        const double Steepest = 0.5;
        var nodes = new List<double>();
        var widths = new List<double>();
        foreach ((double low, double high) in openings)
        {
            double farthest = Math.Max(Math.Abs(low - centre), Math.Abs(high - centre));
            int panels = (int)Math.Max(1, Math.Ceiling((high - low) / Math.Min(widest, Steepest * variance / farthest)));
            double half = (high - low) / panels / 2;
            for (int panel = 0; panel < panels; panel++)
            {
                double middle = low + (((2 * panel) + 1) * half);
                nodes.AddRange(middle - (half / Math.Sqrt(3)), middle + (half / Math.Sqrt(3)));
                widths.AddRange(half, half);
            }
        }

        return new GridWall(WallStep, [.. nodes], [.. widths]);
    }
}
