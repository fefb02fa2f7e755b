using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using KLBench.Numerics;

namespace KLBench.Inference;

/// <summary>
/// The whole update of a factor of two variables whose weights are all positive, as two products of a matrix and a vector.
/// Such a factor's messages are no smaller than its weights, so only the beliefs can underflow.
/// </summary>
internal sealed class DensePairs
{
    private const int Lanes = 4;

    // The log of the smallest ratio of weights taken.
    private const double LargestSpread = 200;

    private readonly Pair[] pairs;
    private readonly Vector256<double>[] matrices;
    private readonly double[] scratch;

    /// <param name="graph">The factors.</param>
    /// <param name="messages">Where each edge's message lies.</param>
    /// <param name="beliefs">Where each variable's belief lies.</param>
    public DensePairs(PrunedGraph graph, Ragged<Plain> messages, Ragged<Plain> beliefs)
    {
        pairs = new Pair[graph.FactorCount];
        int length = 0;
        int widest = 0;
        for (int factor = 0; factor < pairs.Length; factor++)
        {
            if (graph.Scopes[factor] is [int first, int second]
                && IsDense(graph.LogWeights[factor], (long)graph.Size(first) * graph.Size(second)))
            {
                int message = messages.Start(graph.Scopes.Start(factor));
                Pair pair = pairs[factor] = new Pair(
                    graph.Size(first), graph.Size(second), beliefs.Start(first), beliefs.Start(second), message, length);
                length += pair.IsBinary ? 2 : (pair.Rows * Vectors(pair.Columns)) + (pair.Columns * Vectors(pair.Rows));
                widest = Math.Max(widest, pair.Rows + pair.Columns);
            }
        }

        matrices = new Vector256<double>[length];
        scratch = new double[(2 * widest) + Lanes];
        for (int factor = 0; factor < pairs.Length; factor++)
        {
            if (Covers(factor))
            {
                Fill(pairs[factor], graph.LogWeights[factor], graph.States[factor]);
            }
        }
    }

    public bool Covers(int factor) => pairs[factor].Rows > 0;

    /// <summary>Updates a factor's messages and its variables' beliefs, and returns the smallest belief before scaling.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Update(int factor, double damping, Span<double> messages, Span<double> beliefs)
    {
        ref readonly Pair pair = ref pairs[factor];
        return pair.IsBinary ? UpdateBinary(pair, damping, messages, beliefs) : UpdateAny(pair, damping, messages, beliefs);
    }

    private static int Vectors(int count) => (count + Lanes - 1) / Lanes;

    private static bool IsDense(ReadOnlySpan<double> logWeights, long size)
    {
        (double smallest, double largest) = (double.PositiveInfinity, double.NegativeInfinity);
        foreach (double logWeight in logWeights)
        {
            (smallest, largest) = (Math.Min(smallest, logWeight), Math.Max(largest, logWeight));
        }

        return logWeights.Length == size && largest - smallest < LargestSpread;
    }

    /// <summary>(a, b, c, d) becomes (a + b, a + b, c + d, c + d).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> SumHalves(Vector256<double> lanes) =>
        lanes + Vector256.Shuffle(lanes, Vector256.Create(1, 0, 3, 2));

    /// <summary>result = Σ_r weights[r] · row r, with zeros up to a whole vector. Returns its sum.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Multiply(
        ReadOnlySpan<double> weights, ReadOnlySpan<Vector256<double>> matrix, Span<double> result, int count)
    {
        Vector256<double> total = Vector256<double>.Zero;
        for (int start = 0; start < count; start += Lanes)
        {
            ReadOnlySpan<Vector256<double>> column = matrix.Slice(start / Lanes * weights.Length, weights.Length);
            Vector256<double> sum = Vector256<double>.Zero;
            for (int row = 0; row < weights.Length; row++)
            {
                sum += column[row] * weights[row];
            }

            sum.CopyTo(result[start..]);
            total += sum;
        }

        return Vector256.Sum(total);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Divide(ReadOnlySpan<double> belief, ReadOnlySpan<double> message, Span<double> cavity)
    {
        for (int state = 0; state < cavity.Length; state++)
        {
            cavity[state] = belief[state] / message[state];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Commit(
        ReadOnlySpan<double> cavity, ReadOnlySpan<double> proposal, double taken, double kept, Span<double> message,
        Span<double> belief)
    {
        double sum = 0;
        double smallest = double.PositiveInfinity;
        for (int state = 0; state < cavity.Length; state++)
        {
            double updated = message[state] = (taken * proposal[state]) + (kept * message[state]);
            double weight = belief[state] = cavity[state] * updated;
            sum += weight;
            smallest = double.MinNative(smallest, weight);
        }

        double scale = 1 / sum;
        foreach (ref double weight in belief)
        {
            weight *= scale;
        }

        return double.MinNative(smallest, smallest * scale);
    }

    private void Fill(Pair pair, ReadOnlySpan<double> logWeights, ReadOnlySpan<int> states)
    {
        Span<double> cells = MemoryMarshal.Cast<Vector256<double>, double>(matrices.AsSpan(pair.Matrix));
        int transposed = Lanes * pair.Rows * Vectors(pair.Columns);
        for (int entry = 0; entry < logWeights.Length; entry++)
        {
            (int row, int column) = (states[2 * entry], states[(2 * entry) + 1]);
            double weight = Math.Exp(logWeights[entry] - logWeights[0]);
            if (pair.IsBinary)
            {
                cells[(Lanes * column) + row] = weight;
                cells[(Lanes * row) + 2 + column] = weight;
                continue;
            }

            cells[(Lanes * ((column / Lanes * pair.Rows) + row)) + (column % Lanes)] = weight;
            cells[transposed + (Lanes * ((row / Lanes * pair.Columns) + column)) + (row % Lanes)] = weight;
        }
    }

    /// <summary>The lanes hold both states of the first variable, and then both of the second.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double UpdateBinary(in Pair pair, double damping, Span<double> messages, Span<double> beliefs)
    {
        Span<double> message = messages.Slice(pair.Message, Lanes);
        Span<double> first = beliefs.Slice(pair.FirstBelief, 2);
        Span<double> second = beliefs.Slice(pair.SecondBelief, 2);
        var old = Vector256.Create<double>(message);
        Vector256<double> cavity = Vector256.Create(Vector128.Create<double>(first), Vector128.Create<double>(second)) / old;
        Vector256<double> proposal = (matrices[pair.Matrix] * Vector256.Shuffle(cavity, Vector256.Create(2, 2, 0, 0)))
            + (matrices[pair.Matrix + 1] * Vector256.Shuffle(cavity, Vector256.Create(3, 3, 1, 1)));
        Vector256<double> updated = proposal / SumHalves(proposal);
        updated = damping == 0 ? updated : ((1 - damping) * updated) + (damping * old);
        updated.CopyTo(message);

        Vector256<double> weights = cavity * updated;
        Vector256<double> belief = weights / SumHalves(weights);
        belief.GetLower().CopyTo(first);
        belief.GetUpper().CopyTo(second);
        var smaller = Vector256.MinNative(weights, belief);
        var smallest = Vector128.MinNative(smaller.GetLower(), smaller.GetUpper());
        return double.MinNative(smallest[0], smallest[1]);
    }

    private double UpdateAny(in Pair pair, double damping, Span<double> messages, Span<double> beliefs)
    {
        (int rows, int columns) = (pair.Rows, pair.Columns);
        Span<double> firstMessage = messages.Slice(pair.Message, rows);
        Span<double> secondMessage = messages.Slice(pair.Message + rows, columns);
        Span<double> firstBelief = beliefs.Slice(pair.FirstBelief, rows);
        Span<double> secondBelief = beliefs.Slice(pair.SecondBelief, columns);
        Span<double> firstCavity = scratch.AsSpan(0, rows);
        Span<double> secondCavity = scratch.AsSpan(rows, columns);
        Span<double> proposal = scratch.AsSpan(rows + columns);
        Divide(firstBelief, firstMessage, firstCavity);
        Divide(secondBelief, secondMessage, secondCavity);

        double sum = Multiply(firstCavity, matrices.AsSpan(pair.Matrix), proposal, columns);
        double smallest = Commit(secondCavity, proposal, (1 - damping) / sum, damping, secondMessage, secondBelief);
        sum = Multiply(secondCavity, matrices.AsSpan(pair.Matrix + (rows * Vectors(columns))), proposal, rows);
        return double.MinNative(smallest, Commit(firstCavity, proposal, (1 - damping) / sum, damping, firstMessage, firstBelief));
    }

    /// <summary>A factor's shape, and where its numbers start. It has no rows if the factor is not covered.</summary>
    private readonly record struct Pair(int Rows, int Columns, int FirstBelief, int SecondBelief, int Message, int Matrix)
    {
        public bool IsBinary => Rows == 2 && Columns == 2;
    }
}
