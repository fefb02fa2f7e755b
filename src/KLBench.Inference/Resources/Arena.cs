namespace KLBench.Inference;

/// <summary>Cuts zeroed runs from ever larger arrays, so that many small runs share huge pages and never move.</summary>
public sealed class Arena<T>
    where T : unmanaged
{
    private const int ShortestArray = 64;
    private const int LongestArray = 1 << 22;

    private readonly List<T[]> arrays = [];
    private int used;
    private ArraySegment<T> rest = ArraySegment<T>.Empty;

    public ArraySegment<T> Take(int length)
    {
        while (length > rest.Count)
        {
            if (used == arrays.Count)
            {
                int doubled = arrays is [.., T[] last] ? 2 * Math.Min(LongestArray / 2, last.Length) : ShortestArray;
                arrays.Add(LargeArray.Allocate<T>(Math.Max(length, doubled)));
            }

            rest = arrays[used++];
        }

        ArraySegment<T> run = rest[..length];
        rest = rest[length..];
        run.AsSpan().Clear();
        return run;
    }

    /// <summary>Takes back every run, to be cut again.</summary>
    public void Reset() => (used, rest) = (0, ArraySegment<T>.Empty);
}
