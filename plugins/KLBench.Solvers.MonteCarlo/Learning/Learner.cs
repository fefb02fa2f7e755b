using System.Runtime.InteropServices;
using KLBench.Inference;
using MathNet.Numerics.LinearAlgebra;

namespace KLBench.Solvers.MonteCarlo;

/// <summary>
/// Learns a look-ahead from the states that a pass met, as controlled SMC does (Heng, Bishop, Deligiannidis and Doucet, 2020).
/// From the last turn back, it fits v_k by least squares to one step of the exact recursion:
/// <code>
/// v_k(x) ≈ −log Σ_{x'} q(x'|x) exp(−R(x') − v_{k+1}(x'))
/// </code>
/// </summary>
internal sealed class Learner(Turns turns, ICostEstimate? given, bool withTables)
{
    // A dead end counts as this many nats worse than the worst state that has a way on.
    private const double DeadEnd = 5;

    // A table's entry is drawn towards 0 as if by this many more states.
    private const double Shrinkage = 3;
    private const int Sweeps = 3;

    private readonly Lookahead lookahead = new(turns, given);
    private readonly MoveList moves = new();
    private readonly List<double> moveCosts = [];
    private readonly List<(int Start, Arrival Arrival, double Target)> examples = [];

    public double Work { get; private set; }

    /// <summary>Null if it was told to stop.</summary>
    public Lookahead? Learn(Lattice lattice, Func<bool> shouldStop)
    {
        for (int turn = Math.Min(turns.Count, lattice.Layers.Count) - 1; turn > 0; turn--)
        {
            if (shouldStop())
            {
                return null;
            }

            int[] sample = lattice.Layers[turn].Sample;
            Gather(turn, sample);
            lookahead.Fits[turn] = examples.Exists(example => double.IsFinite(example.Target)) ? FitTo(sample) : null;
        }

        return lookahead;
    }

    private void Gather(int turn, int[] sample)
    {
        const double MoveWork = 60;
        const double FitWork = 5000;
        int length = turns.Start.Length;
        examples.Clear();
        Work += FitWork;
        for (int start = 0; start < sample.Length; start += length)
        {
            ReadOnlySpan<int> state = sample.AsSpan(start, length);
            Arrival arrival = turns.Arrive(turn, state);
            double guess = double.IsFinite(arrival.Cost) ? lookahead.Guess(turn, state) : arrival.Cost;
            if (double.IsFinite(guess))
            {
                lookahead.CostMoves(turn, state, moves, moveCosts);
                Span<double> logs = CollectionsMarshal.AsSpan(moveCosts);
                System.Numerics.Tensors.TensorPrimitives.Negate(logs, logs);
                examples.Add((start, arrival, -LogDomain.Sum(logs) - guess));
                Work += (moves.Count + 1) * (MoveWork + length + lookahead.Work);
            }
        }
    }

    private Fit FitTo(int[] sample)
    {
        double worst = examples.Select(example => example.Target).Where(double.IsFinite).Max() + DeadEnd;
        double[] residuals = [.. examples.Select(example => Math.Min(example.Target, worst))];
        Fit line = FitLine(residuals);
        for (int example = 0; example < residuals.Length; example++)
        {
            residuals[example] -= line.At([], examples[example].Arrival);
        }

        return withTables ? line with { Tables = FitTables(sample, residuals) } : line;
    }

    private Fit FitLine(double[] targets)
    {
        const double Ridge = 1e-9;
        double meanCost = examples.Average(example => example.Arrival.Cost);
        double meanDistance = examples.Average(example => example.Arrival.Distance);
        double mean = targets.Average();
        Matrix<double> features = Matrix<double>.Build.Dense(targets.Length, 2, (example, column) =>
            column == 0 ? examples[example].Arrival.Cost - meanCost : examples[example].Arrival.Distance - meanDistance);
        Matrix<double> normal = features.TransposeThisAndMultiply(features);
        normal.SetDiagonal(normal.Diagonal() + (Ridge * (normal.Trace() + (targets.Length * (1 + (meanCost * meanCost))))));
        Vector<double> slopes = normal.Solve(features.TransposeThisAndMultiply(Vector<double>.Build.Dense(targets) - mean));
        return new Fit(mean - (slopes[0] * meanCost) - (slopes[1] * meanDistance), slopes[0], slopes[1], [])
        {
            MeanCost = meanCost,
        };
    }

    /// <summary>Backfitting: each coordinate's table in turn takes up what the others leave unexplained.</summary>
    private double[][] FitTables(int[] sample, double[] residuals)
    {
        double[][] tables = [.. turns.Sizes.Select(size => new double[size])];
        for (int sweep = 0; sweep < Sweeps; sweep++)
        {
            foreach ((int coordinate, double[] table) in tables.Index())
            {
                var sums = new double[table.Length];
                var counts = new int[table.Length];
                for (int example = 0; example < residuals.Length; example++)
                {
                    int value = sample[examples[example].Start + coordinate];
                    residuals[example] += table[value];
                    sums[value] += residuals[example];
                    counts[value]++;
                }

                for (int example = 0; example < residuals.Length; example++)
                {
                    int value = sample[examples[example].Start + coordinate];
                    table[value] = sums[value] / (counts[value] + Shrinkage);
                    residuals[example] -= table[value];
                }

                Work += (6.0 * residuals.Length) + table.Length;
            }
        }

        return tables;
    }
}
