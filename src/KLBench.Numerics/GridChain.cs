namespace KLBench.Numerics;

/// <summary>
/// A diffusion on a regular grid through its start, as a chain. Each step's Gaussian is sampled at the grid's points,
/// and what leaves the grid is lost. The answer tends to the diffusion's as the spacing shrinks. The noise of different
/// coordinates must be independent.
/// </summary>
public sealed class GridChain : Chain
{
    // Points across a cell at which a wall is looked for, so that a cell that it cuts counts in part.
    private const int Probes = 4;

    private readonly Diffusion diffusion;
    private readonly GridLayout layout;
    private readonly GridAgent grid;

    /// <param name="diffusion">The problem.</param>
    /// <param name="reach">How far the grid goes on either side of 0 and of the start, for each coordinate.</param>
    /// <param name="spacing">The distance between points.</param>
    public GridChain(Diffusion diffusion, IReadOnlyList<double> reach, double spacing)
        : this(diffusion, GridLayout.Around(diffusion, reach, spacing))
    {
    }

    internal GridChain(Diffusion diffusion, GridLayout layout)
    {
        this.diffusion = diffusion;
        this.layout = layout;
        grid = new GridAgent(diffusion, layout);
        Agents = [grid];
    }

    /// <inheritdoc/>
    public override int Horizon => diffusion.Steps;

    /// <inheritdoc/>
    public override IReadOnlyList<int> Start => grid.Origin;

    /// <inheritdoc/>
    public override IReadOnlyList<Agent> Agents { get; }

    /// <inheritdoc/>
    public override string Caveat =>
        "This is the answer for a grid, which only approaches the diffusion's."
        + (layout.Doubt is null ? "" : $" {layout.Doubt}")
        + (layout.Shifts is null ? "" : " Its steps are shifted, which adds a linear term to the later costs to go.");

    /// <inheritdoc/>
    public override double[] PositionOf(ReadOnlySpan<int> state) => grid.PositionOf(state);

    /// <inheritdoc/>
    public override double Cost(int time, ReadOnlySpan<int> state)
    {
        if (!grid.Exists(time, state))
        {
            return double.PositiveInfinity;
        }

        double[] centre = grid.PositionOf(state);
        Span<double> cost = [0];
        if (time == Horizon)
        {
            diffusion.AddEndCost(new Batch(centre, 1), cost);
        }
        else
        {
            diffusion.AddRunningCost(time, new Batch(centre, 1), cost);
        }

        double openShare = time == layout.Wall?.Step ? 1 : OpenShare(time, centre);
        return cost[0] - Math.Log(openShare) + grid.ShiftCost(time, centre);
    }

    /// <summary>The control u at the start, given the probability of each first action.</summary>
    public double[] ControlOf(IReadOnlyList<double> firstAction) => grid.ControlOf(firstAction);

    /// <summary>The share of a cell's diagonal that is not forbidden.</summary>
    private double OpenShare(int time, double[] centre)
    {
        Span<double> probes = stackalloc double[centre.Length * Probes];
        Span<double> costs = stackalloc double[Probes];
        for (int index = 0; index < probes.Length; index++)
        {
            (int coordinate, int probe) = Math.DivRem(index, Probes);
            probes[index] = centre[coordinate] + (layout.Axes[coordinate].Spacing * (((probe + 0.5) / Probes) - 0.5));
        }

        diffusion.Forbid(time, new Batch(probes, Probes), costs);
        return (double)costs.Count(0) / Probes;
    }
}
