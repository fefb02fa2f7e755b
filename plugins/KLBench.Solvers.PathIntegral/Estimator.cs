using System.Numerics.Tensors;
using KLBench.Inference;
using MathNet.Numerics.LinearAlgebra;
using static System.FormattableString;

namespace KLBench.Solvers.PathIntegral;

internal sealed record Targets(int MaxSamples, double LogZError, double ControlError);

/// <summary>Draws fresh paths from a fixed mixture, doubling their number until the standard errors meet their targets.</summary>
internal sealed class Estimator(Sampler sampler, Mixture proposal, Targets targets)
{
    private const int FirstChunks = 64;
    private const double SmallestEffectiveSize = 200;
    private const int ShownPaths = 24;

    private readonly List<Paths> chunks = [];
    private DiffusionSolution? latest;

    /// <summary>If it is stopped after its first round, the answer is that of the last round that was finished.</summary>
    public DiffusionSolution Run()
    {
        try
        {
            return Sample();
        }
        catch (OperationCanceledException) when (latest is not null)
        {
            return latest with { Status = SolveStatus.Timeout };
        }
    }

    private DiffusionSolution Sample()
    {
        // Whole chunks go to each guide, so the shares in the weights are those that were actually drawn.
        int mostChunks = targets.MaxSamples / Paths.ChunkSize;
        int[] counts = [.. proposal.Shares.Select(share => Math.Max(1, (int)(share * Math.Min(FirstChunks, mostChunks))))];
        var mixture = new Mixture(proposal.Guides, [.. counts.Select(count => (double)count / counts.Sum())]);
        (Mixture, int)[] round = [.. counts.SelectMany((count, guide) => Enumerable.Repeat((mixture, guide), count))];
        for (int repeats = 1; ; repeats = chunks.Count / round.Length)
        {
            chunks.AddRange(sampler.Draw([.. Enumerable.Repeat(round, repeats).SelectMany(jobs => jobs)], keepsAll: false));
            DiffusionSolution solution = Conclude(new Weights(chunks));
            latest = solution;
            sampler.Context.Trace?.Invoke(
                new TracePoint(chunks.Count * Paths.ChunkSize, solution.LogZStandardError ?? 1) { LogZ = solution.LogZ });
            if (solution.Status == SolveStatus.Converged || 2 * chunks.Count > mostChunks)
            {
                return solution with { Paths = sampler.Context.Wanted.HasFlag(Answers.Samples) ? Resample(round) : null };
            }
        }
    }

    private DiffusionSolution Conclude(Weights weights)
    {
        int count = weights.Values.Length;
        var verdict = new DiffusionSolution
        {
            Status = SolveStatus.NotConverged,
            Message = Invariant($"Only {weights.EffectiveSize:g3} of {count} paths carry the weight."),
            Iterations = 1,
            Memento = proposal,
            Diagnostics = new Dictionary<string, double>
            {
                ["samples"] = count,
                ["effectiveSampleSize"] = Math.Round(weights.EffectiveSize),
                ["guides"] = proposal.Guides.Length,
            },
        };
        if (weights.EffectiveSize == 0)
        {
            return verdict;
        }

        double logZError = Math.Sqrt(Math.Max(0, (1 / weights.EffectiveSize) - (1.0 / count))) + 1e-12;
        (double Value, double Error)[] control = [.. sampler.Root.EnumerateRows().Select(row => EstimateControl(weights, row))];
        double controlError = control.Max(entry => entry.Error);
        double onePathMore = Math.Exp(proposal.LogHeaviestPath - weights.LogMean) / count;
        string? doubt = weights.EffectiveSize < SmallestEffectiveSize ? verdict.Message
            : logZError > targets.LogZError ? Invariant(
                $"The standard error of log Z is {logZError:g2}, above {targets.LogZError}.")
            : controlError > targets.ControlError ? Invariant(
                $"The standard error of u is {controlError:g2}, above {targets.ControlError}.")
            : onePathMore > targets.LogZError ? Invariant(
                $"Too few paths get through a narrow opening: one more would raise Z by {onePathMore:g2} of itself.")
            : null;
        return verdict with
        {
            Status = doubt is null ? SolveStatus.Converged : SolveStatus.NotConverged,
            Message = doubt,
            LogZ = weights.LogMean,
            LogZStandardError = logZError,
            Control = [.. control.Select(entry => entry.Value)],
            ControlStandardErrors = [.. control.Select(entry => entry.Error)],
        };
    }

    /// <summary>u dt = Σ w dv − mean dξ. The second term is zero on average, and cancels most of the first one's noise.</summary>
    private (double Value, double Error) EstimateControl(Weights weights, Vector<double> row)
    {
        double[] pushes = Project(chunk => chunk.FirstPushes, row);
        double[] noises = Project(chunk => chunk.Noises[0], row);
        double meanPush = FixedOrder.Dot(weights.Values, pushes);
        double squares = 0;
        for (int path = 0; path < pushes.Length; path++)
        {
            double influence = (weights.Values[path] * (pushes[path] - meanPush)) - (noises[path] / pushes.Length);
            squares += influence * influence;
        }

        return ((meanPush - noises.Average()) / sampler.Diffusion.StepLength, Math.Sqrt(squares) / sampler.Diffusion.StepLength);
    }

    private double[] Project(Func<Paths, double[]> batchOf, Vector<double> row)
    {
        var result = new double[chunks.Count * Paths.ChunkSize];
        foreach ((int index, Paths chunk) in chunks.Index())
        {
            Span<double> target = result.AsSpan(index * Paths.ChunkSize, Paths.ChunkSize);
            for (int control = 0; control < row.Count; control++)
            {
                TensorPrimitives.MultiplyAdd<double>(
                    new Batch(batchOf(chunk), Paths.ChunkSize)[control], row[control], target, target);
            }
        }

        return result;
    }

    /// <summary>A few paths, chosen systematically by weight, so that they follow the optimal control.</summary>
    private double[][][] Resample((Mixture, int)[] round)
    {
        const int MostChunks = 16;
        int stride = (round.Length + MostChunks - 1) / MostChunks;
        Paths[] drawn = sampler.Draw([.. round.Where((_, index) => index % stride == 0)], keepsAll: true);
        var chosen = new List<double[][]>();
        double position = 0.5;
        foreach ((int index, double weight) in new Weights(drawn).Values.Index())
        {
            (int chunk, int path) = Math.DivRem(index, Paths.ChunkSize);
            for (position += weight * ShownPaths; position >= 1; position--)
            {
                chosen.Add([.. drawn[chunk].States
                    .Select(states => states.Where((_, cell) => cell % Paths.ChunkSize == path).ToArray())]);
            }
        }

        return [.. chosen];
    }
}
