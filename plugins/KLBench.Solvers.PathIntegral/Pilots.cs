namespace KLBench.Solvers.PathIntegral;

/// <summary>The guides that one search starts from.</summary>
/// <param name="sampler">The problem.</param>
/// <param name="farthest">In standard deviations of the free noise: how far the boldest one pushes.</param>
internal sealed class Pilots(Sampler sampler, double farthest)
{
    private const int Stretches = Tuner.FewestStretches;

    private readonly Diffusion diffusion = sampler.Diffusion;

    /// <summary>Guides that push ever harder, to one side and the other in turn, for a random first part of the time.</summary>
    public Guide[] Scatter(int count) =>
    [
        .. Enumerable.Range(0, count).Select(index =>
        {
            var guide = new Guide(diffusion);
            double[] direction = RandomDirection();
            double sign = Math.Sign(direction[0]) * (index % 2 == 0 ? 1 : -1);
            Push(guide, direction, sign * farthest * index / count, 0, Stretches - sampler.Random.Next(Stretches - 1));
            return guide;
        }),
    ];

    /// <summary>Guides that leave a known route at a random time, and push back later.</summary>
    public Guide[] Hop(Guide[] origins, int count) =>
    [
        .. Enumerable.Range(0, origins.Length > 0 ? count : 0).Select(index =>
        {
            Guide guide = origins[index % origins.Length].Copy();
            double[] direction = RandomDirection();
            double deviations = farthest * Math.Pow(sampler.Random.NextDouble(), 2) / 2;
            int turn = 1 + sampler.Random.Next(Stretches - 1);
            Push(guide, direction, deviations, sampler.Random.Next(turn), turn);
            Push(guide, direction, -deviations, turn, Stretches - sampler.Random.Next(Stretches - turn));
            return guide;
        }),
    ];

    /// <summary>
    /// A pilot for each group of gates. Paths may need gates at other steps too: the first search gives its pilots all of those,
    /// and later ones try none, and a random choice.
    /// </summary>
    public IEnumerable<Guide> AimAt(GateMap gates, bool isFirst)
    {
        foreach (Passage aim in gates.Groups)
        {
            yield return Aimed([aim, .. gates.Wholes.Where(other => isFirst && other.Step != aim.Step)]);
            if (!isFirst && gates.Wholes.Length > 1)
            {
                IEnumerable<Passage> others = gates.Groups.Where(other => other.Step != aim.Step && sampler.Random.Next(4) > 0);
                yield return Aimed([aim, .. others.OrderBy(_ => sampler.Random.NextDouble()).DistinctBy(other => other.Step)]);
            }
        }
    }

    private Guide Aimed(Passage[] passages)
    {
        var guide = new Guide(diffusion)
        {
            Walls = passages.SelectMany(passage => passage.Walls)
                .GroupBy(wall => wall.Push, wall => wall.Openings)
                .ToDictionary(group => group.Key, group => group.ToArray()),
        };
        new Tuner(sampler).Aim(guide);
        return guide;
    }

    private double[] RandomDirection()
    {
        var direction = new double[diffusion.Controls * Paths.ChunkSize];
        Lanes.FillNormal(direction, 1, sampler.Random);
        direction = direction[..diffusion.Controls];
        double length = Math.Sqrt(direction.Sum(value => value * value));
        return [.. direction.Select(value => value / length)];
    }

    /// <summary>Adds a steady push from one stretch of time up to another, which takes the paths some deviations away.</summary>
    private void Push(Guide guide, double[] direction, double deviations, int from, int to)
    {
        int steps = diffusion.Steps - diffusion.FirstStep;
        int first = from * steps / Stretches;
        int held = Math.Max(1, (to * steps / Stretches) - first);
        for (int step = first; step < first + held; step++)
        {
            foreach ((int control, double part) in direction.Index())
            {
                guide.Row(diffusion.FirstStep + step, control)[0] += deviations * part / Math.Sqrt(held * diffusion.StepLength);
            }
        }
    }
}
