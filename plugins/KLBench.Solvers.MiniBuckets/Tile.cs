using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace KLBench.Solvers.MiniBuckets;

/// <summary>
/// One tile of a clique: a row for each state x of the variable that is eliminated, and a column for each s of others.
/// </summary>
internal sealed class Tile(int rowCount, int length)
{
    // Below this the vector exponential leaves its fast path, and the result no longer adds to 1.
    private const double LowestExponent = -700;

    private readonly int lanes = (length + Vector<double>.Count - 1) / Vector<double>.Count;
    private readonly Vector<double>[] rows = new Vector<double>[(rowCount + 2) * ((length / Vector<double>.Count) + 1)];

    /// <summary>A row beside the others, for a message.</summary>
    public Span<double> Logs => Row(rowCount);

    /// <summary>Another, for the probability of each column.</summary>
    public Span<double> Masses => Row(rowCount + 1);

    public Span<double> Row(int state) => MemoryMarshal.Cast<Vector<double>, double>(rows.AsSpan(state * lanes, lanes))[..length];

    /// <summary>θ(x, s) ← the sum of the tables.</summary>
    public void Load(TileReader[] tables, int tile)
    {
        rows.AsSpan(0, rowCount * lanes).Clear();
        foreach (TileReader table in tables)
        {
            int start = table.StartOf(tile);
            for (int state = 0; state < rowCount; state++)
            {
                table.AddTo(Row(state), start, state);
            }
        }
    }

    /// <summary>Logs(s) ← w log Σ_x exp(θ(x, s) / w).</summary>
    public void Eliminate(double weight)
    {
        double inverse = 1 / weight;
        for (int lane = 0; lane < lanes; lane++)
        {
            Vector<double> largest = rows[lane];
            for (int state = 1; state < rowCount; state++)
            {
                largest = Vector.MaxNative(largest, rows[(state * lanes) + lane]);
            }

            Vector<double> sum = Vector<double>.Zero;
            for (int state = 0; state < rowCount; state++)
            {
                sum += Exp((rows[(state * lanes) + lane] - largest) * inverse);
            }

            // Where every row is a zero, so is the sum, and the largest is already minus infinity.
            rows[(rowCount * lanes) + lane] = largest + (weight * Vector.Log(Vector.MaxNative(sum, Vector<double>.One)));
        }
    }

    /// <summary>θ(x, s) ← Masses(s) exp((θ(x, s) − Logs(s)) / w). Returns the part of the entropy of x given s.</summary>
    public double Condition(double weight)
    {
        double inverse = 1 / weight;
        Vector<double> entropy = Vector<double>.Zero;
        var lowest = new Vector<double>(LowestExponent);
        for (int state = 0; state < rowCount; state++)
        {
            for (int lane = 0; lane < lanes; lane++)
            {
                ref Vector<double> entry = ref rows[(state * lanes) + lane];
                Vector<double> log = (entry - rows[(rowCount * lanes) + lane]) * inverse;
                entry = rows[((rowCount + 1) * lanes) + lane] * Exp(log);
                entropy -= entry * Vector.ConditionalSelect(Vector.GreaterThan(log, lowest), log, lowest);
            }
        }

        return Vector.Sum(entropy);
    }

    /// <summary>
    /// θ(x, s) ← (θ(x, s) − Logs(s)) / w + log Masses(s), and minus infinity where that has no value. Returns the largest.
    /// </summary>
    public double ToLogBeliefs(double weight)
    {
        double inverse = 1 / weight;
        var zero = new Vector<double>(double.NegativeInfinity);
        Vector<double> largest = zero;
        for (int lane = 0; lane < lanes; lane++)
        {
            Vector<double> logMass = Vector.Log(rows[((rowCount + 1) * lanes) + lane]);
            for (int state = 0; state < rowCount; state++)
            {
                ref Vector<double> entry = ref rows[(state * lanes) + lane];
                entry = ((entry - rows[(rowCount * lanes) + lane]) * inverse) + logMass;
                entry = Vector.ConditionalSelect(Vector.IsFinite(entry), entry, zero);
                largest = Vector.MaxNative(largest, entry);
            }
        }

        return Enumerable.Range(0, Vector<double>.Count).Max(lane => largest[lane]);
    }

    /// <summary>θ(x, s) ← exp(θ(x, s) − shift).</summary>
    public void Exponentiate(double shift) =>
        Exponentiate(MemoryMarshal.Cast<Vector<double>, double>(rows.AsSpan(0, rowCount * lanes)), shift);

    public static void Exponentiate(Span<double> logs, double shift)
    {
        foreach (ref Vector<double> entry in MemoryMarshal.Cast<double, Vector<double>>(logs))
        {
            entry = Exp(entry - new Vector<double>(shift));
        }

        foreach (ref double entry in logs[^(logs.Length % Vector<double>.Count)..])
        {
            entry = Math.Exp(entry - shift);
        }
    }

    /// <summary>Zero for what is very low, or is no number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> Exp(Vector<double> log)
    {
        Vector<long> counts = Vector.GreaterThan(log, new Vector<double>(LowestExponent));
        Vector<double> safe = Vector.ConditionalSelect(counts, log, Vector<double>.Zero);
        return Vector.ConditionalSelect(counts, Vector.Exp(safe), Vector<double>.Zero);
    }
}
