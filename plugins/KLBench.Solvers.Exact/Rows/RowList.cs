using System.Runtime.CompilerServices;
using KLBench.Inference;

namespace KLBench.Solvers.Exact;

/// <summary>The rows of q for a run of states, one after another, until their targets are numbered. It is used again.</summary>
internal sealed class RowList
{
    public const int MostRows = 2048;

    private int[] starts = [0];
    private double[] stays = [];
    private int[] targets = [];
    private double[] probabilities = [];
    private bool isEven;

    /// <summary>The index of the first row's state.</summary>
    public int First { get; private set; }

    public int Count { get; private set; }

    /// <summary>The fewest moves that any of the states needs to reach an end.</summary>
    public int MovesToEnd { get; set; }

    /// <summary>For each row, the probability of not moving.</summary>
    public Span<double> Stays => stays.AsSpan(0, Count);

    /// <summary>Where each row's other entries start, and where the last row's end.</summary>
    public Span<int> Starts => starts.AsSpan(0, Count + 1);

    public Span<int> Targets => targets.AsSpan(0, starts[Count]);

    /// <summary>The entries' values, or just one if they are all the same.</summary>
    public ReadOnlySpan<double> Probabilities => probabilities.AsSpan(0, isEven ? 1 : starts[Count]);

    public double Bytes => (12.0 * stays.Length) + (4.0 * targets.Length) + (8.0 * probabilities.Length);

    public void Restart(int first, int count)
    {
        (First, Count, MovesToEnd) = (first, count, int.MaxValue);
        if (stays.Length < count)
        {
            stays = new double[Math.Min(MostRows, 2 * count)];
            starts = new int[stays.Length + 1];
        }
    }

    /// <summary>Takes the entries' values, and makes room for their targets.</summary>
    public void Keep(ReadOnlySpan<double> values)
    {
        isEven = values.IsEmpty || !values.ContainsAnyExcept(values[0]);
        ReadOnlySpan<double> kept = values.IsEmpty ? [0] : isEven ? values[..1] : values;
        probabilities = probabilities.Length < kept.Length ? new double[kept.Length + (kept.Length / 4)] : probabilities;
        kept.CopyTo(probabilities);
        targets = targets.Length < values.Length ? LargeArray.Allocate<int>(values.Length + (values.Length / 4)) : targets;
    }

    /// <summary>Replaces the targets' tickets by their indices.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Translate(int firstTicket, ReadOnlySpan<int> indexOfTicket)
    {
        foreach (ref int target in indexOfTicket.IsEmpty ? [] : Targets)
        {
            // About half are tickets, in no pattern, so a mask does the work of a branch.
            int isSettled = (target - firstTicket) >> 31;
            int index = indexOfTicket[(target - firstTicket) & ~isSettled];
            target = (target & isSettled) | (index & ~isSettled);
        }
    }
}
