namespace KLBench.Numerics;

/// <summary>
/// The free moves of a diffusion on a grid. An action is the rank of the point that it leads to. The nodes of a wall are
/// numbered after the grid's own points.
/// </summary>
internal sealed class GridAgent : Agent
{
    private readonly Diffusion diffusion;
    private readonly GridLayout layout;
    private readonly int[] pointCounts;
    private readonly int[] sizes;

    public GridAgent(Diffusion diffusion, GridLayout layout)
    {
        this.diffusion = diffusion;
        this.layout = layout;
        Origin = new int[layout.Axes.Length];
        pointCounts = new int[Origin.Length];
        double[] deviations = Describe(0, [.. diffusion.Start]).Deviations;
        double movesPerPoint = 1;
        foreach ((int index, GridAxis axis) in layout.Axes.Index())
        {
            Origin[index] = Spacings(diffusion.Start[index] - axis.Low, axis);
            pointCounts[index] = Origin[index] + Spacings(axis.High - diffusion.Start[index], axis) + (axis.IsPeriodic ? 0 : 1);
            double span = deviations[index] > 0 ? (2 * axis.Tail * deviations[index] / axis.Spacing) + 3 : 2;
            movesPerPoint *= Math.Min(span, pointCounts[index]);
        }

        int nodeCount = layout.Wall?.Nodes.Length ?? 0;
        sizes = [pointCounts[0] + nodeCount, .. pointCounts[1..]];
        MoveCount = nodeCount == 0
            ? StateCount * movesPerPoint
            : Math.Max(Math.Max(pointCounts[0], nodeCount) * movesPerPoint, MovesIntoWall(deviations[0]));
    }

    /// <summary>The point of the start.</summary>
    public int[] Origin { get; }

    public override IReadOnlyList<int> Sizes => sizes;

    public override int ActionCount => (int)StateCount;

    public override double MoveCount { get; }

    /// <summary>The usual rank, read from the array, since it is asked for twice for every move.</summary>
    public override int Rank(ReadOnlySpan<int> state)
    {
        int rank = 0;
        for (int axis = 0; axis < state.Length; axis++)
        {
            rank = (rank * sizes[axis]) + state[axis];
        }

        return rank;
    }

    /// <summary>Whether a path can be in a state at a time: on a wall's nodes at its step, and on the grid otherwise.</summary>
    public bool Exists(int time, ReadOnlySpan<int> state) => (state[0] >= pointCounts[0]) == (time == layout.Wall?.Step);

    public double[] PositionOf(ReadOnlySpan<int> state)
    {
        if (layout.Wall is { } wall && state[0] >= pointCounts[0])
        {
            return [wall.Nodes[state[0] - pointCounts[0]]];
        }

        var position = new double[state.Length];
        for (int axis = 0; axis < state.Length; axis++)
        {
            position[axis] = diffusion.Start[axis] + (layout.Axes[axis].Spacing * (state[axis] - Origin[axis]));
        }

        return position;
    }

    public override void ListMoves(int time, ReadOnlySpan<int> state, MoveList moves)
    {
        if (!Exists(time, state))
        {
            return;
        }

        (double[] means, _, double[] deviations) = Describe(time, PositionOf(state));
        var axes = new (int First, double[] Shares)[state.Length];
        for (int axis = 0; axis < axes.Length; axis++)
        {
            double mean = means[axis] + (layout.Shifts?[time][axis] ?? 0);
            axes[axis] = layout.Wall is { } wall && time + 1 == wall.Step
                ? SpreadOverWall(wall, mean, deviations[axis])
                : Spread(axis, mean, deviations[axis]);
        }

        AddProducts(axes, 0, new int[state.Length], 1, moves);
    }

    /// <summary>A state's part of what makes up for the shifts: s x′ / σ² on arriving, −s (μ + s/2) / σ² on leaving.</summary>
    public double ShiftCost(int time, double[] position)
    {
        if (layout.Shifts is not { } shifts)
        {
            return 0;
        }

        (double[] means, _, double[] deviations) = Describe(Math.Min(time, diffusion.Steps - 1), position);
        double cost = 0;
        for (int axis = 0; axis < position.Length; axis++)
        {
            // Positions are taken from the start, so that few digits cancel.
            double before = time > 0 ? shifts[time - 1][axis] : 0;
            double after = time < diffusion.Steps ? shifts[time][axis] : 0;
            double arriving = before * (position[axis] - diffusion.Start[axis]);
            double leaving = after * (means[axis] - diffusion.Start[axis] + (after / 2));
            cost += deviations[axis] > 0 ? (arriving - leaving) / (deviations[axis] * deviations[axis]) : 0;
        }

        return cost;
    }

    /// <summary>u dt = ν gᵀ (g ν gᵀ)⁻¹ (mean step − f dt), over the coordinates that have noise.</summary>
    public double[] ControlOf(IReadOnlyList<double> firstAction)
    {
        (double[] means, double[][] gains, double[] deviations) = Describe(0, [.. diffusion.Start]);
        var control = new double[diffusion.Controls];
        var state = new int[sizes.Length];
        for (int action = 0; action < firstAction.Count; action++)
        {
            Unrank(action, state);
            double[] position = firstAction[action] > 0 ? PositionOf(state) : [];
            for (int axis = 0; axis < position.Length; axis++)
            {
                double pull = deviations[axis] > 0
                    ? firstAction[action] * (position[axis] - means[axis]) / Math.Pow(deviations[axis], 2)
                    : 0;
                for (int row = 0; row < control.Length; row++)
                {
                    control[row] += pull * gains[axis].Select((gain, column) => diffusion.Noise(row, column) * gain).Sum();
                }
            }
        }

        return control;
    }

    /// <summary>The spacings that cover a length. A grid that reaches the cap is far beyond any memory.</summary>
    private static int Spacings(double length, GridAxis axis)
    {
        const int MostPoints = 1_000_000_000;
        double count = axis.IsPeriodic ? Math.Round(length / axis.Spacing) : Math.Ceiling(length / axis.Spacing);
        return count < MostPoints ? (int)count : MostPoints;
    }

    /// <summary>The first of some ascending values that is not below a limit.</summary>
    private static int FirstFrom(double[] values, double limit)
    {
        int place = Array.BinarySearch(values, limit);
        return place < 0 ? ~place : place;
    }

    /// <summary>Shares of consecutive points with a given mean and deviation.</summary>
    private (int First, double[] Shares) Spread(int axis, double meanPosition, double stepDeviation)
    {
        // In units of the spacing.
        GridAxis line = layout.Axes[axis];
        double mean = Math.Clamp(Origin[axis] + ((meanPosition - diffusion.Start[axis]) / line.Spacing), -2e9, 2e9);
        double deviation = stepDeviation / line.Spacing;
        if (deviation < GridAxis.NarrowestGaussian)
        {
            // Three points match both moments, or else two match the mean and add as little variance as they can.
            double offset = mean - Math.Round(mean);
            double square = Math.Max((deviation * deviation) + (offset * offset), Math.Abs(offset));
            double[] three = [(square - offset) / 2, 1 - square, (square + offset) / 2];
            int lowest = (int)Math.Round(mean) - 1;
            return (lowest, line.IsPeriodic ? three : three[..(int)Math.Clamp((long)pointCounts[axis] - lowest, 0, 3)]);
        }

        // The Gaussian's sum over all whole numbers, by Poisson's formula. The next term is below 1e-16.
        double ripple = 2 * Math.Exp(-2 * Math.Pow(Math.PI * deviation, 2)) * Math.Cos(2 * Math.PI * mean);
        double sum = Math.Sqrt(2 * Math.PI) * deviation * (1 + ripple);
        int first = (int)Math.Max(Math.Ceiling(mean - (line.Tail * deviation)), 0);
        int last = (int)Math.Clamp(Math.Floor(mean + (line.Tail * deviation)), -1, pointCounts[axis] - 1);
        var shares = new double[Math.Max(0, last - first + 1)];
        for (int point = 0; point < shares.Length; point++)
        {
            double distance = (first + point - mean) / deviation;
            shares[point] = Math.Exp(-distance * distance / 2) / sum;
        }

        return (first, shares);
    }

    /// <summary>The density at each node times its width.</summary>
    private (int First, double[] Shares) SpreadOverWall(GridWall wall, double mean, double stepDeviation)
    {
        // On a grid that is too coarse, a narrower step could miss an opening from every point.
        GridAxis line = layout.Axes[0];
        double deviation = Math.Max(stepDeviation, GridAxis.NarrowestGaussian * line.Spacing);
        int first = FirstFrom(wall.Nodes, mean - (line.Tail * deviation));
        var shares = new double[FirstFrom(wall.Nodes, mean + (line.Tail * deviation)) - first];
        for (int node = 0; node < shares.Length; node++)
        {
            double distance = (wall.Nodes[first + node] - mean) / deviation;
            shares[node] = wall.Widths[first + node] / (Math.Sqrt(2 * Math.PI) * deviation) * Math.Exp(-distance * distance / 2);
        }

        return (pointCounts[0] + first, shares);
    }

    /// <summary>Each node is reached from the points within a tail of it, if the drift is small.</summary>
    private double MovesIntoWall(double stepDeviation)
    {
        GridAxis line = layout.Axes[0];
        double deviation = Math.Max(stepDeviation / line.Spacing, GridAxis.NarrowestGaussian);
        return (sizes[0] - pointCounts[0]) * Math.Min((2 * line.Tail * deviation) + 1, pointCounts[0]);
    }

    private void AddProducts((int First, double[] Shares)[] axes, int axis, int[] target, double probability, MoveList moves)
    {
        if (axis == axes.Length)
        {
            moves.Add(Rank(target), probability, target);
            return;
        }

        (int first, double[] shares) = axes[axis];
        int count = pointCounts[axis];
        bool isPeriodic = layout.Axes[axis].IsPeriodic;
        for (int point = 0; point < shares.Length; point++)
        {
            target[axis] = isPeriodic ? (((first + point) % count) + count) % count : first + point;
            double product = probability * shares[point];
            if (target[axis] >= 0 && target[axis] < sizes[axis] && product > 0)
            {
                AddProducts(axes, axis + 1, target, product, moves);
            }
        }
    }

    /// <summary>One step from a position: its mean, the rows of g, and each coordinate's deviation.</summary>
    private (double[] Means, double[][] Gains, double[] Deviations) Describe(int time, double[] position)
    {
        // A step is linear in its push, so no push gives f, and a unit push in each direction gives a column of g.
        int count = diffusion.Controls + 1;
        var states = new Batch(new double[position.Length * count], count);
        var pushes = new Batch(new double[diffusion.Controls * count], count);
        for (int axis = 0; axis < position.Length; axis++)
        {
            states[axis].Fill(position[axis]);
        }

        for (int control = 0; control < diffusion.Controls; control++)
        {
            pushes[control][control + 1] = 1;
        }

        diffusion.Advance(time, states, pushes);
        var means = new double[position.Length];
        var gains = new double[position.Length][];
        for (int axis = 0; axis < position.Length; axis++)
        {
            double mean = means[axis] = states[axis][0];
            gains[axis] = Array.ConvertAll(states[axis][1..].ToArray(), pushed => pushed - mean);
            if (gains.Take(axis).Any(other => Math.Abs(Covariance(other, gains[axis])) > 1e-12))
            {
                throw new InputException("A grid needs the noise of different coordinates to be independent.");
            }
        }

        return (means, gains, Array.ConvertAll(gains, gain => Math.Sqrt(Covariance(gain, gain))));
    }

    private double Covariance(double[] first, double[] second)
    {
        double sum = 0;
        for (int row = 0; row < first.Length; row++)
        {
            for (int column = 0; column < second.Length; column++)
            {
                sum += first[row] * diffusion.Noise(row, column) * second[column];
            }
        }

        return sum * diffusion.StepLength;
    }
}
