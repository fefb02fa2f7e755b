using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.Exact;

/// <summary>A weight for each state in 8 bytes: doubles times one scale, or logs if they span too much for that.</summary>
internal sealed class Message(Plain[] storage, int count)
{
    /// <summary>Where the largest of a message's doubles is kept, which leaves some 1,350 nats below it.</summary>
    public const double Top = 1e290;

    /// <summary>No double that is kept, nor any term of one, lies below this.</summary>
    public const double Bottom = 1e-300;

    public Plain[] Storage => storage;

    public int Count => count;

    public Span<double> Values => MemoryMarshal.Cast<Plain, double>(storage.AsSpan(0, count));

    public bool HoldsLogs { get; private set; }

    public Wide Scale { get; private set; }

    public Extremes Extremes { get; private set; }

    public Wide this[int index] => HoldsLogs ? Wide.Exp(Values[index]) : storage[index].ToWide() * Scale;

    /// <summary>Declares the values to be doubles.</summary>
    public void AdoptDoubles(Wide scale, Extremes extremes) => (HoldsLogs, Scale, Extremes) = (false, scale, extremes);

    /// <summary>Declares the values to be logs, and turns them into doubles with the given largest if none is lost.</summary>
    public void AdoptLogs(double top, SolverContext context)
    {
        (double smallest, double largest) = (double.PositiveInfinity, double.NegativeInfinity);
        var merging = new Lock();
        Threads.ForRanges(context, count, (start, end) =>
        {
            (double low, double high) = RangeOfLogs(Values[start..end]);
            lock (merging)
            {
                (smallest, largest) = (Math.Min(smallest, low), Math.Max(largest, high));
            }
        });
        HoldsLogs = !(largest - smallest <= Math.Log(top) - Math.Log(Bottom));
        if (HoldsLogs)
        {
            return;
        }

        Wide scale = double.IsNegativeInfinity(largest) ? Wide.One : Wide.Exp(largest) / Wide.From(top);
        Extremes extremes = Extremes.None;
        Threads.ForRanges(context, count, (start, end) =>
        {
            Exponentiate(Values[start..end], largest, top, scale);
            var own = Extremes.Of(Values[start..end]);
            lock (merging)
            {
                extremes = extremes.With(own);
            }
        });
        AdoptDoubles(scale, extremes);
    }

    /// <summary>Without the logs of zeros. A log that is not a number is the largest.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (double Smallest, double Largest) RangeOfLogs(ReadOnlySpan<double> logs)
    {
        (double smallest, double largest) = (double.PositiveInfinity, double.NegativeInfinity);
        foreach (double log in logs)
        {
            if (log > largest || double.IsNaN(log))
            {
                largest = log;
            }

            if (log < smallest && log > double.NegativeInfinity)
            {
                smallest = log;
            }
        }

        return (smallest, largest);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Exponentiate(Span<double> logs, double largest, double top, Wide scale)
    {
        const double NormalRange = 700;
        (double log, double weight) = (double.NegativeInfinity, 0);
        foreach (ref double value in logs)
        {
            // Costs often repeat.
            if (value != log)
            {
                log = value;
                weight = largest - log < NormalRange ? top * Math.Exp(log - largest) : (Wide.Exp(log) / scale).ToDouble();
            }

            value = weight;
        }
    }
}
