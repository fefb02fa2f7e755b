using System.Runtime.CompilerServices;

namespace KLBench.Inference;

/// <summary>Hands out arrays within the memory budget, and takes them back.</summary>
public sealed class Workspace(SolverContext context, CodePathLog log)
{
    // Fresh pages cost more than the arithmetic done on them, so some large arrays are kept to be used again.
    private const int SpareCount = 48;
    private const int SmallestSpare = 1024;
    private const int ClearedAtOnce = 1 << 18;

    private readonly List<double[]> spares = [];
    private double liveBytes;
    private double garbageBytes;

    public SolverContext Context => context;

    public CodePathLog Log => log;

    public double FreeBytes => context.MemoryBudgetBytes - liveBytes;

    public double PeakBytes { get; private set; }

    /// <summary>The total that the request which was refused would have made.</summary>
    public double RefusedBytes { get; private set; }

    /// <summary>The entries of all tables that sums have made. Those of maxima are not counted.</summary>
    public long StoredEntries { get; set; }

    /// <exception cref="InsufficientMemoryException">The budget does not allow it.</exception>
    public void Require(double bytes, double longestArray = 0)
    {
        if (bytes > FreeBytes || longestArray > Array.MaxLength)
        {
            RefusedBytes = liveBytes + bytes;
            throw new InsufficientMemoryException();
        }
    }

    public void Reserve(double bytes)
    {
        Require(bytes);
        liveBytes += bytes;
        PeakBytes = Math.Max(PeakBytes, liveBytes);

        // The collector does not know of the budget.
        if (garbageBytes > FreeBytes && garbageBytes > context.MemoryBudgetBytes / 50.0)
        {
            log.Note(CodePath.GarbageCollected);
            spares.Clear();
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
            garbageBytes = 0;
        }
    }

    public void Release(double bytes)
    {
        liveBytes -= bytes;
        garbageBytes += bytes;
    }

    /// <summary>An array of default values.</summary>
    public T[] Take<T>(double length)
    {
        T[] array = TakeDirty<T>(length);
        if (array.Length <= ClearedAtOnce)
        {
            Array.Clear(array);
        }
        else
        {
            ClearOnThreads(array);
        }

        return array;
    }

    /// <summary>An array with any contents.</summary>
    public T[] TakeDirty<T>(double length)
    {
        double bytes = length * Unsafe.SizeOf<T>();
        Require(bytes, length);
        if (typeof(T) == typeof(double) && length >= SmallestSpare && (object?)TakeSpare((int)length) is T[] spare)
        {
            log.Note(CodePath.ArrayReused);
            garbageBytes -= bytes;
            Reserve(bytes);
            return spare;
        }

        Reserve(bytes);
        return LargeArray.Allocate<T>((int)length);
    }

    /// <summary>Takes back an array, and clears the caller's reference to it.</summary>
    public void Give<T>(ref T[] array)
    {
        Release((double)array.Length * Unsafe.SizeOf<T>());
        if (array.Length >= SmallestSpare && array is double[] spare)
        {
            spares.Add(spare);
            spares.RemoveRange(0, Math.Max(0, spares.Count - SpareCount));
        }

        array = [];
    }

    /// <summary>Replaces an array by a longer one with the same beginning.</summary>
    public void Grow<T>(ref T[] array, double length)
    {
        T[] longer = Take<T>(length);
        array.CopyTo(longer, 0);
        Give(ref array);
        array = longer;
    }

    private void ClearOnThreads(Array array) =>
        Threads.ForRanges(context, array.Length, (start, end) => Array.Clear(array, start, end - start), ClearedAtOnce);

    private double[]? TakeSpare(int length)
    {
        double[]? spare = spares.FindLast(candidate => candidate.Length == length);
        return spare is not null && spares.Remove(spare) ? spare : null;
    }
}
