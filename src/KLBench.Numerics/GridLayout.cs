namespace KLBench.Numerics;

/// <summary>One coordinate of a grid. Its points pass through the start.</summary>
/// <param name="Low">The points reach at least this far down.</param>
/// <param name="High">And this far up.</param>
/// <param name="Spacing">The distance between points.</param>
/// <param name="Tail">Where a step is cut, in its standard deviations.</param>
internal sealed record GridAxis(double Low, double High, double Spacing, double Tail)
{
    /// <summary>A tail beyond which a step carries 1e-12 of the weight.</summary>
    public const double ShortestTail = 7;

    /// <summary>A move's probability is a double, which e^(−37²/2) still is.</summary>
    public const double LongestTail = 37;

    /// <summary>Below this many spacings, a Gaussian sampled at the points no longer has the right mean and variance.</summary>
    public const double NarrowestGaussian = 0.7;

    /// <summary>
    /// Whether High is the same place as Low. The coordinate must then have no noise, and
    /// each end must lie a whole number of spacings, two or more, from the start.
    /// </summary>
    public bool IsPeriodic { get; init; }
}

/// <summary>
/// The openings of a wall in one dimension, as a rule for integrating over them. At the wall's step the path is on these
/// nodes and not on the grid, so that no opening is too narrow, and none begins in the middle of a cell.
/// </summary>
/// <param name="Step">The step at which it stands, which is neither the first nor the last.</param>
/// <param name="Nodes">The positions, ascending.</param>
/// <param name="Widths">The length that each stands for.</param>
internal sealed record GridWall(int Step, double[] Nodes, double[] Widths);

/// <summary>Where a grid lies and which moves it has. Optimal control lives in the tails of the free dynamics.</summary>
internal sealed record GridLayout(GridAxis[] Axes)
{
    /// <summary>
    /// Optional: for each step and coordinate, a shift s of the free step's mean μ. The costs make up for it exactly, by
    /// N(x′; μ, σ²) = N(x′; μ + s, σ²) · exp(−s (x′ − μ − s/2) / σ²). This brings steps of any length within a double's
    /// range. It needs a σ that does not depend on the state.
    /// </summary>
    public double[][]? Shifts { get; init; }

    public GridWall? Wall { get; init; }

    /// <summary>A sentence that says why the answer may be far off, or null.</summary>
    public string? Doubt { get; init; }

    /// <summary>For a diffusion of which nothing more is known: the longest tails that its dimension makes affordable.</summary>
    public static GridLayout Around(Diffusion diffusion, IReadOnlyList<double> reach, double spacing)
    {
        double tail = diffusion.Start.Count == 1 ? GridAxis.LongestTail : GridAxis.ShortestTail;
        GridAxis Axis(double start, double margin) =>
            new(Math.Min(start, 0) - margin, Math.Max(start, 0) + margin, spacing, tail);
        return new GridLayout([.. diffusion.Start.Zip(reach, Axis)])
        {
            Doubt = FormattableString.Invariant($"It omits paths that leave the grid or step over {tail} standard deviations."),
        };
    }
}
