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
        double largest = double.NegativeInfinity;
        double smallest = double.PositiveInfinity;
        foreach (double log in Values)
        {
            largest = Math.Max(largest, log);
            smallest = double.IsNegativeInfinity(log) ? smallest : Math.Min(smallest, log);
        }

        HoldsLogs = !(largest - smallest <= Math.Log(top) - Math.Log(Bottom));
        if (HoldsLogs)
        {
            return;
        }

        Wide scale = double.IsNegativeInfinity(largest) ? Wide.One : Wide.Exp(largest) / Wide.From(top);
        Threads.ForRanges(context, count, (start, end) => Exponentiate(Values[start..end], largest, top, scale));
        AdoptDoubles(scale, Extremes.Of(Values));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Exponentiate(Span<double> logs, double largest, double top, Wide scale)
    {
        const double NormalRange = 700;
        foreach (ref double value in logs)
        {
            value = largest - value < NormalRange ? top * Math.Exp(value - largest) : (Wide.Exp(value) / scale).ToDouble();
        }
    }
}
