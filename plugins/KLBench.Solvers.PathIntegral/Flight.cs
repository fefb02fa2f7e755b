using System.Numerics;
using KLBench.Numerics;

namespace KLBench.Solvers.PathIntegral;

/// <summary>Takes one chunk of paths from the start to the end, and tracks how likely each of some guides makes them.</summary>
/// <param name="sampler">The problem.</param>
/// <param name="guides">The guides.</param>
/// <param name="shares">The paths are weighted as if drawn from the first guides in these shares.</param>
/// <param name="leaders">For each path, the guide that it follows.</param>
/// <param name="isPaired">Whether the second half mirrors the first half's noise in the first step, and repeats it later.</param>
/// <param name="random">The chunk's own stream.</param>
internal sealed class Flight(Sampler sampler, Guide[] guides, double[] shares, int[] leaders, bool isPaired, SeededRandom random)
{
    private const int Size = Paths.ChunkSize;

    private readonly Diffusion diffusion = sampler.Diffusion;
    private readonly Paths paths = new();
    private readonly double[] states = new double[sampler.Diffusion.Start.Count * Size];
    private readonly double[] pushes = new double[sampler.Diffusion.Controls * Size];
    private readonly double[] costs = new double[Size];

    // The log of the factor that makes up for a path's resampling.
    private readonly double[] logFactors = new double[Size];

    // For each guide: u dt in this step, and the log of each path's density over its free density.
    private readonly double[][] means = [.. guides.Select(_ => new double[sampler.Diffusion.Controls * Size])];
    private readonly double[][] logRatios = [.. guides.Select(_ => new double[Size])];

    public Paths Run()
    {
        for (int coordinate = 0; coordinate < diffusion.Start.Count; coordinate++)
        {
            new Batch(states, Size)[coordinate].Fill(diffusion.Start[coordinate]);
        }

        var scratch = new Batch(new double[pushes.Length], Size);
        HashSet<int> walled = [.. guides.SelectMany(guide => guide.Walls.Keys)];
        for (int step = diffusion.FirstStep; step < diffusion.Steps; step++)
        {
            sampler.Context.Cancellation.ThrowIfCancellationRequested();
            Charge(step);
            if (Outlook.IsDue(diffusion, step))
            {
                Review(step);
            }

            Push(step);
            if (walled.Contains(step))
            {
                Confine(step);
            }

            Record(step);
            sampler.Advance(step, new Batch(states, Size), new Batch(pushes, Size), scratch);
        }

        paths.RunningCosts = [.. costs];
        Charge(diffusion.Steps);
        paths.States.Add(states);

        // A path that ran off to infinity has no weight.
        paths.LogWeights = Array.ConvertAll(LogWeights(shares), log => double.IsFinite(log) ? log : double.NegativeInfinity);
        return paths;
    }

    /// <summary>So far, as if the paths were drawn from the first guides in some shares, and nothing were forbidden.</summary>
    public double[] LogWeights(double[] parts)
    {
        var result = new double[Size];
        for (int at = 0; at < Size; at += Vector<double>.Count)
        {
            var largest = new Vector<double>(double.MinValue);
            for (int guide = 0; guide < parts.Length; guide++)
            {
                largest = parts[guide] > 0 ? Vector.Max(largest, new Vector<double>(logRatios[guide], at)) : largest;
            }

            Vector<double> sum = Vector<double>.Zero;
            for (int guide = 0; guide < parts.Length; guide++)
            {
                sum += parts[guide] > 0 ? parts[guide] * Exp(new Vector<double>(logRatios[guide], at) - largest) : default;
            }

            (new Vector<double>(logFactors, at) - new Vector<double>(costs, at) - largest - Vector.Log(sum)).CopyTo(result, at);
        }

        return result;
    }

    /// <summary>The library's exponential is slow where it underflows.</summary>
    private static Vector<double> Exp(Vector<double> logs) =>
        Vector.Exp(Vector.Max(logs, new Vector<double>(-700))) & Vector.GreaterThan<double>(logs, new Vector<double>(-700));

    /// <summary>Paths that are learned from keep their weights so far. Those of an estimate are resampled.</summary>
    private void Review(int step)
    {
        bool isKept = !isPaired && shares.Length > 1;
        if (!isKept && !(isPaired && guides.Any(guide => guide.Outlooks.ContainsKey(step))))
        {
            return;
        }

        double[] logs = LogWeights(shares);
        for (int path = 0; path < Size; path++)
        {
            logs[path] = paths.Hits[path] == 0 && double.IsFinite(logs[path]) ? logs[path] : double.NegativeInfinity;
        }

        if (isKept)
        {
            paths.LogWeightsAt[step] = logs;
            return;
        }

        Outlook?[] outlooks = [.. guides.Select(guide => guide.Outlooks.GetValueOrDefault(step))];
        for (int path = 0; path < Size; path++)
        {
            double ahead = outlooks[leaders[path]]?.LogFactor(states, path) ?? double.NaN;
            logs[path] += double.IsFinite(logs[path]) ? ahead : 0;
        }

        if (Selection.Choose(logs, logFactors, random) is { } parents)
        {
            Selection.Inherit(parents, leaders);
            foreach (double[] batch in logRatios.Concat([states, costs, logFactors, paths.Hits, paths.FirstPushes]))
            {
                Selection.Inherit(parents, batch);
            }
        }
    }

    /// <summary>Walls and costs are asked apart, so that a forbidden state still pays its cost.</summary>
    private void Charge(int step)
    {
        Span<double> walls = stackalloc double[Size];
        Span<double> own = stackalloc double[Size];
        diffusion.Forbid(step, new Batch(states, Size), walls);
        if (step == diffusion.Steps)
        {
            diffusion.AddEndCost(new Batch(states, Size), own);
        }
        else
        {
            diffusion.AddRunningCost(step, new Batch(states, Size), own);
        }

        Tally(walls);
        Tally(own);
    }

    private void Tally(Span<double> own)
    {
        Span<Vector<double>> terms = Lanes.Of(own);
        Span<Vector<double>> sums = Lanes.Of(costs);
        Span<Vector<double>> hits = Lanes.Of(paths.Hits);
        for (int lane = 0; lane < terms.Length; lane++)
        {
            Vector<double> isAllowed = Vector.IsFinite(terms[lane]);
            sums[lane] += terms[lane] & isAllowed;
            hits[lane] += Vector.AndNot(Vector<double>.One, isAllowed);
        }
    }

    /// <summary>dv = u dt + dξ, under each path's own guide.</summary>
    private void Push(int step)
    {
        for (int guide = 0; guide < guides.Length; guide++)
        {
            guides[guide].Evaluate(step, new Batch(states, Size), new Batch(means[guide], Size));
        }

        for (int start = 0; start < pushes.Length; start += Size)
        {
            Span<double> push = pushes.AsSpan(start, Size);
            Lanes.FillNormal(isPaired ? push[..(Size / 2)] : push, Math.Sqrt(diffusion.StepLength), random);
            if (isPaired)
            {
                push[(Size / 2)..].Clear();
                Lanes.AddScaled(push[..(Size / 2)], step == diffusion.FirstStep ? -1 : 1, push[(Size / 2)..]);
            }

            for (int path = 0; path < Size; path++)
            {
                push[path] = (guides[leaders[path]].Widths[step] * push[path]) + means[leaders[path]][start + path];
            }
        }
    }

    /// <summary>Moves each path into its own guide's openings, and then asks every guide what chance it gave that.</summary>
    private void Confine(int step)
    {
        Dictionary<Openings[], Crossing> known = [];
        Crossing? CrossingOf(Guide guide) => !guide.Walls.TryGetValue(step, out Openings[]? walls) ? null
            : known.GetValueOrDefault(walls) ?? (known[walls] = new Crossing(sampler, step, states, walls));

        Crossing?[] crossings = [.. guides.Select(CrossingOf)];
        for (int path = 0; path < Size; path++)
        {
            crossings[leaders[path]]?.Confine(path, means[leaders[path]], pushes);
            for (int guide = 0; guide < guides.Length; guide++)
            {
                logRatios[guide][path] += crossings[guide]?.LogGain(path, means[guide], pushes) ?? 0;
            }
        }
    }

    /// <summary>Every guide's log ratio grows by u (dv − u dt / 2), and by more if its noise is narrowed.</summary>
    private void Record(int step)
    {
        Span<Vector<double>> all = Lanes.Of(pushes);
        double rate = 1 / diffusion.StepLength;
        for (int guide = 0; guide < guides.Length; guide++)
        {
            Span<Vector<double>> mean = Lanes.Of(means[guide]);
            Span<Vector<double>> ratios = Lanes.Of(logRatios[guide]);
            double width = guides[guide].Widths[step];
            double sharpening = rate * ((1 / (width * width)) - 1) / 2;
            for (int start = 0; start < all.Length; start += ratios.Length)
            {
                for (int lane = 0; lane < ratios.Length; lane++)
                {
                    ratios[lane] += rate * mean[start + lane] * (all[start + lane] - (0.5 * mean[start + lane]));
                }

                for (int lane = 0; width < 1 && lane < ratios.Length; lane++)
                {
                    Vector<double> noise = all[start + lane] - mean[start + lane];
                    ratios[lane] -= (sharpening * noise * noise) + new Vector<double>(Math.Log(width));
                }
            }
        }

        if (step == diffusion.FirstStep)
        {
            paths.FirstPushes = [.. pushes];
        }

        if (!isPaired)
        {
            // Only paths that all follow one guide are learned from.
            double[] noises = [.. pushes];
            Lanes.AddScaled(means[leaders[0]], -1, noises);
            paths.Noises.Add(noises);
            paths.States.Add([.. states]);
        }
    }
}
