using KLBench.Numerics;

namespace KLBench.Problems.Diffusions;

/// <summary>Lays a grid over the pendulum's paths. The angle wraps around after two turns, so none is lost along it.</summary>
internal static class PendulumGrid
{
    public static GridLayout LayOut(Diffusion pendulum, double gravity, double alpha, GridSpacing asked)
    {
        double duration = pendulum.Steps * pendulum.StepLength;
        double stepDeviation = Math.Sqrt(pendulum.Noise(0, 0) * pendulum.StepLength);
        double deviation = Math.Sqrt(pendulum.Noise(0, 0) * duration);

        // The end cost holds ω within a Gaussian of precision α/5.
        (double spacing, string? doubt) = asked.Resolve(1 / Math.Sqrt(Math.Pow(stepDeviation, -2) + (alpha / 5)));

        // Pushes of k deviations cost k²/2, and are not worth more than the cost of having no control at all.
        (double slowest, double fastest, double freeCost) = Coast(pendulum);
        double affordable = Math.Sqrt(2 * freeCost);
        double tail = double.Hypot(GridAxis.ShortestTail, affordable);

        // Fast enough to fall from the top, or to get there in time, or for the noise alone.
        double swing = Math.Max(2 * Math.Sqrt(gravity), Math.Min(2 * Math.PI / duration, affordable * deviation));
        double reach = Math.Max(swing + (3 * deviation), 4.5 * deviation);
        bool isCut = tail > GridAxis.LongestTail && GridAxis.LongestTail * stepDeviation < fastest - slowest + reach;
        string cut = isCut ? " Its steps are cut at 37 standard deviations, which may be too few." : "";

        double angleSpacing = 2 * Math.PI / Math.Max(2, Math.Ceiling(2 * Math.PI / spacing));
        double start = pendulum.Start[0];
        GridAxis angle = new(start - (2 * Math.PI), start + (2 * Math.PI), angleSpacing, Tail: 0) { IsPeriodic = true };
        GridAxis velocity = new(slowest - reach, fastest + reach, spacing, Math.Min(tail, GridAxis.LongestTail));
        return new GridLayout([angle, velocity]) { Doubt = (doubt ?? GridSpacing.Interpolated) + cut };
    }

    /// <summary>The range of 0 and ω, and the cost, along the path with neither noise nor control.</summary>
    private static (double Slowest, double Fastest, double Cost) Coast(Diffusion pendulum)
    {
        double[] state = [.. pendulum.Start];
        double slowest = Math.Min(state[1], 0);
        double fastest = Math.Max(state[1], 0);
        for (int step = 0; step < pendulum.Steps; step++)
        {
            pendulum.Advance(step, new Batch(state, 1), new Batch(new double[1], 1));
            slowest = Math.Min(slowest, state[1]);
            fastest = Math.Max(fastest, state[1]);
        }

        Span<double> cost = [0];
        pendulum.AddEndCost(new Batch(state, 1), cost);
        return (slowest, fastest, cost[0]);
    }
}
