using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace KLBench.Solvers.MiniBuckets;

/// <summary>
/// One tile of a clique: a row for each state x of the variable that is eliminated, and a column for each s of others. It may
/// hold only the rows from some state on.
/// </summary>
internal sealed class Tile(int rowCount, int length, int firstState = 0)
{
    // Below this the vector exponential leaves its fast path, and the result no longer adds to 1.
    private const double LowestExponent = -700;

    private readonly int lanes = (length + Vector512<double>.Count - 1) / Vector512<double>.Count;
    private readonly Vector512<double>[] rows = new Vector512<double>[(rowCount + 2) * ((length / Vector512<double>.Count) + 1)];

    /// <summary>A row beside the others, for a message.</summary>
    public Span<double> Logs => Row(rowCount);

    /// <summary>Another, for the probability of each column.</summary>
    public Span<double> Masses => Row(rowCount + 1);

    public Span<double> Row(int state) =>
        MemoryMarshal.Cast<Vector512<double>, double>(rows.AsSpan(state * lanes, lanes))[..length];

    /// <summary>θ(x, s) ← the sum of the tables.</summary>
    public void Load(TileReader[] tables, int tile)
    {
        rows.AsSpan(0, rowCount * lanes).Clear();
        foreach (TileReader table in tables)
        {
            int start = table.StartOf(tile);
            for (int state = 0; state < rowCount; state++)
            {
                table.AddTo(Row(state), start, firstState + state);
            }
        }
    }

    /// <summary>Adds every entry to that of some totals, shaped like a table, on which it falls.</summary>
    public void SumInto(Span<double> totals, TileReader table, int tile)
    {
        int start = table.StartOf(tile);
        for (int state = 0; state < rowCount; state++)
        {
            table.SumInto(totals, Row(state), start, firstState + state);
        }
    }

    /// <summary>Logs(s) ← w log Σ_x exp(θ(x, s) / w).</summary>
    public void Eliminate(double weight)
    {
        double inverse = 1 / weight;
        for (int lane = 0; lane < lanes; lane++)
        {
            Vector512<double> largest = rows[lane];
            for (int state = 1; state < rowCount; state++)
            {
                largest = Vector512.MaxNative(largest, rows[(state * lanes) + lane]);
            }

            Vector512<double> sum = Vector512<double>.Zero;
            for (int state = 0; state < rowCount; state++)
            {
                sum += Exp((rows[(state * lanes) + lane] - largest) * inverse);
            }

            // Where every row is a zero, so is the sum, and the largest is already minus infinity.
            rows[(rowCount * lanes) + lane] = largest + (weight * Vector512.Log(Vector512.MaxNative(sum, Vector512<double>.One)));
        }
    }

    /// <summary>θ(x, s) ← Masses(s) exp((θ(x, s) − Logs(s)) / w). Returns the part of the entropy of x given s.</summary>
    public double Condition(double weight)
    {
        double inverse = 1 / weight;
        Vector512<double> entropy = Vector512<double>.Zero;
        var lowest = Vector512.Create(LowestExponent);
        for (int state = 0; state < rowCount; state++)
        {
            for (int lane = 0; lane < lanes; lane++)
            {
                ref Vector512<double> entry = ref rows[(state * lanes) + lane];
                Vector512<double> log = (entry - rows[(rowCount * lanes) + lane]) * inverse;
                entry = rows[((rowCount + 1) * lanes) + lane] * Exp(log);
                entropy -= entry * Vector512.ConditionalSelect(Vector512.GreaterThan(log, lowest), log, lowest);
            }
        }

        return Vector512.Sum(entropy);
    }

    /// <summary>
    /// θ(x, s) ← (θ(x, s) − Logs(s)) / w + log Masses(s), and minus infinity where that has no value. Returns the largest.
    /// </summary>
    public double ToLogBeliefs(double weight)
    {
        double inverse = 1 / weight;
        var zero = Vector512.Create(double.NegativeInfinity);
        Vector512<double> largest = zero;
        for (int lane = 0; lane < lanes; lane++)
        {
            Vector512<double> logMass = Vector512.Log(rows[((rowCount + 1) * lanes) + lane]);
            for (int state = 0; state < rowCount; state++)
            {
                ref Vector512<double> entry = ref rows[(state * lanes) + lane];
                entry = ((entry - rows[(rowCount * lanes) + lane]) * inverse) + logMass;
                entry = Vector512.ConditionalSelect(Vector512.IsFinite(entry), entry, zero);
                largest = Vector512.MaxNative(largest, entry);
            }
        }

        return Enumerable.Range(0, Vector512<double>.Count).Max(lane => largest[lane]);
    }

    /// <summary>θ(x, s) ← exp(θ(x, s) − shift).</summary>
    public void Exponentiate(double shift) =>
        Exponentiate(MemoryMarshal.Cast<Vector512<double>, double>(rows.AsSpan(0, rowCount * lanes)), shift);

    public static void Exponentiate(Span<double> logs, double shift)
    {
        foreach (ref Vector512<double> entry in MemoryMarshal.Cast<double, Vector512<double>>(logs))
        {
            entry = Exp(entry - Vector512.Create(shift));
        }

        foreach (ref double entry in logs[^(logs.Length % Vector512<double>.Count)..])
        {
            entry = Math.Exp(entry - shift);
        }
    }

    /// <summary>Zero for what is very low, or is no number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<double> Exp(Vector512<double> log)
    {
        Vector512<double> counts = Vector512.GreaterThan(log, Vector512.Create(LowestExponent));
        Vector512<double> safe = Vector512.ConditionalSelect(counts, log, Vector512<double>.Zero);
        return Vector512.ConditionalSelect(counts, Vector512.Exp(safe), Vector512<double>.Zero);
    }
}
