namespace KLBench.Numerics;

/// <summary>The free moves of a diffusion on a grid. An action is the rank of the point that it leads to.</summary>
internal sealed class GridAgent : Agent
{
    // In standard deviations. Optimal control lives in the tails of the free dynamics.
    private const double Tail = 7;

    // Below this many spacings, a Gaussian sampled at the points no longer has the right mean and variance.
    private const double NarrowestGaussian = 0.7;

    private readonly Diffusion diffusion;
    private readonly int[] sizes;

    public GridAgent(Diffusion diffusion, IReadOnlyList<double> reach, double spacing)
    {
        const int MostPoints = 100_000_000;
        this.diffusion = diffusion;
        Spacing = spacing;
        int Points(double length) => (int)Math.Min(MostPoints, Math.Ceiling(length / spacing));
        Origin = [.. diffusion.Start.Zip(reach, (start, margin) => Points(Math.Max(start, 0) + margin))];
        sizes = [.. diffusion.Start.Select((start, axis) => Origin[axis] + 1 + Points(Math.Max(-start, 0) + reach[axis]))];
        double[] deviations = Describe(0, [.. diffusion.Start]).Deviations;
        MoveCount = deviations.Aggregate(
            StateCount, (count, deviation) => count * (deviation > 0 ? (2 * Tail * deviation / spacing) + 3 : 2));
    }

    public double Spacing { get; }

    /// <summary>The point of the start.</summary>
    public int[] Origin { get; }

    public override IReadOnlyList<int> Sizes => sizes;

    public override int ActionCount => (int)StateCount;

    public override double MoveCount { get; }

    public double[] PositionOf(ReadOnlySpan<int> state)
    {
        var position = new double[state.Length];
        for (int axis = 0; axis < state.Length; axis++)
        {
            position[axis] = diffusion.Start[axis] + (Spacing * (state[axis] - Origin[axis]));
        }

        return position;
    }

    public override void ListMoves(int time, ReadOnlySpan<int> state, MoveList moves)
    {
        (double[] means, _, double[] deviations) = Describe(time, PositionOf(state));
        var axes = new (int First, double[] Shares)[state.Length];
        for (int axis = 0; axis < axes.Length; axis++)
        {
            axes[axis] = Spread(Origin[axis] + ((means[axis] - diffusion.Start[axis]) / Spacing), deviations[axis] / Spacing);
        }

        AddProducts(axes, 0, new int[state.Length], 1, moves);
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

    /// <summary>Shares of consecutive points with a given mean and deviation, both in units of the spacing.</summary>
    private static (int First, double[] Shares) Spread(double mean, double deviation)
    {
        mean = Math.Clamp(mean, -1e9, 1e9);
        if (deviation < NarrowestGaussian)
        {
            // Three points match both moments, or else two match the mean and add as little variance as they can.
            double offset = mean - Math.Round(mean);
            double square = Math.Max((deviation * deviation) + (offset * offset), Math.Abs(offset));
            return ((int)Math.Round(mean) - 1, [(square - offset) / 2, 1 - square, (square + offset) / 2]);
        }

        int first = (int)Math.Ceiling(mean - (Tail * deviation));
        var shares = new double[(int)Math.Floor(mean + (Tail * deviation)) - first + 1];
        double sum = 0;
        for (int point = 0; point < shares.Length; point++)
        {
            double distance = (first + point - mean) / deviation;
            sum += shares[point] = Math.Exp(-distance * distance / 2);
        }

        return (first, Array.ConvertAll(shares, share => share / sum));
    }

    private void AddProducts((int First, double[] Shares)[] axes, int axis, int[] target, double probability, MoveList moves)
    {
        if (axis == axes.Length)
        {
            moves.Add(Rank(target), probability, target);
            return;
        }

        for (int point = 0; point < axes[axis].Shares.Length; point++)
        {
            target[axis] = axes[axis].First + point;
            if (target[axis] >= 0 && target[axis] < sizes[axis] && axes[axis].Shares[point] > 0)
            {
                AddProducts(axes, axis + 1, target, probability * axes[axis].Shares[point], moves);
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
