using MathNet.Numerics.Interpolation;

namespace KLBench.Solvers.PathIntegral;

/// <summary>
/// Walls and costs count only after each step, so a path can leap a thin wall. Each step at which it can do so is a route of its
/// own, and there is no weight between them.
/// </summary>
internal sealed class Leaps(Diffusion diffusion, Guide guide)
{
    // It has the pushes along the mean path.
    private readonly Guide plain = guide.Copy(feedback: 0);

    /// <summary>The steps whose mean push is longer than both neighbours', by a deviation of the noise.</summary>
    public int[] Steps => [.. Enumerable.Range(diffusion.FirstStep, diffusion.Steps - diffusion.FirstStep)
        .Where(step => Push(step) > 1 + Math.Max(Push(step - 1), Push(step + 1)))];

    /// <summary>Guides that go the same way, and make one leap, or all, a little earlier or later.</summary>
    public IEnumerable<Guide> Retime()
    {
        int[] old = Steps;
        IEnumerable<int[]> timings =
            from moved in Enumerable.Range(0, old.Length > 1 ? old.Length + 1 : old.Length)
            from delay in (int[])[-2, -1, 1, 2]
            select old.Select((step, leap) => leap == moved || moved == old.Length ? step + delay : step).ToArray();
        return timings.Select(Ends).Where(ends => ends.SequenceEqual(ends.Order())).Select(ends => Pace(Ends(old), ends));
    }

    /// <summary>The times between which a pace is even.</summary>
    private int[] Ends(int[] leaps) =>
        [diffusion.FirstStep, .. leaps.SelectMany(leap => new[] { leap, leap + 1 }), diffusion.Steps];

    /// <summary>The new pushes up to a time t add up to the old ones up to τ(t), which is linear between the ends.</summary>
    private Guide Pace(int[] oldEnds, int[] ends)
    {
        (int Time, int Old)[] knots = [.. ends.Zip(oldEnds).DistinctBy(knot => knot.First)];
        var oldTime = LinearSpline.InterpolateSorted([.. knots.Select(knot => knot.Time)], [.. knots.Select(knot => knot.Old)]);
        var paced = new Guide(diffusion) { Walls = guide.Walls };
        for (int step = diffusion.FirstStep; step < diffusion.Steps; step++)
        {
            (double from, double to) = (oldTime.Interpolate(step), oldTime.Interpolate(step + 1));
            for (int old = (int)from; old < Math.Min(to, diffusion.Steps); old++)
            {
                double overlap = Math.Min(old + 1, to) - Math.Max(old, from);
                for (int control = 0; control < diffusion.Controls; control++)
                {
                    paced.Row(step, control)[0] += overlap * plain.Row(old, control)[0];
                }
            }

            int like = Math.Clamp((int)Math.Ceiling(to - 1e-9) - 1, diffusion.FirstStep, diffusion.Steps - 1);
            Track(paced, step, from, like);
        }

        return paced;
    }

    /// <summary>Gives a step the feedback and the noise of an old one, around where the old path was at some time.</summary>
    private void Track(Guide paced, int step, double time, int like)
    {
        paced.Widths[step] = guide.Walls.ContainsKey(step) ? 1 : guide.Widths[like];
        (int before, int after) = (Math.Min((int)time, diffusion.Steps - 1), Math.Min((int)time + 1, diffusion.Steps - 1));
        for (int coordinate = 0; coordinate < diffusion.Start.Count; coordinate++)
        {
            double centre = double.Lerp(guide.Centre(before)[coordinate], guide.Centre(after)[coordinate], time - before);
            paced.Centre(step)[coordinate] = centre;
            for (int control = 0; control < diffusion.Controls; control++)
            {
                double gain = paced.Row(step, control)[1 + coordinate] = guide.Row(like, control)[1 + coordinate];
                paced.Row(step, control)[0] -= gain * centre;
            }
        }
    }

    /// <summary>In standard deviations of one step's noise.</summary>
    private double Push(int step) => step < diffusion.FirstStep || step == diffusion.Steps ? 0 : Math.Sqrt(
        diffusion.StepLength * Enumerable.Range(0, diffusion.Controls).Sum(control => Math.Pow(plain.Row(step, control)[0], 2)));
}
