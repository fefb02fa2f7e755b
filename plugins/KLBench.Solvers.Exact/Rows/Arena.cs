using KLBench.Inference;

namespace KLBench.Solvers.Exact;

/// <summary>Cuts zeroed runs from ever larger arrays, so that many small runs share huge pages and never move.</summary>
internal sealed class Arena<T>
    where T : unmanaged
{
    private const int LongestArray = 1 << 22;

    private ArraySegment<T> rest = ArraySegment<T>.Empty;
    private int nextLength = 64;

    public ArraySegment<T> Take(int length)
    {
        if (length > rest.Count)
        {
            rest = LargeArray.Allocate<T>(Math.Max(length, nextLength));
            nextLength = Math.Min(LongestArray, 4 * Math.Min(LongestArray, rest.Count));
        }

        ArraySegment<T> run = rest[..length];
        rest = rest[length..];
        run.AsSpan().Clear();
        return run;
    }
}
