namespace KLBench.Harness;

/// <summary>Keeps a trace of bounded size: the first and last points, and ever fewer of those between.</summary>
internal sealed class TraceRecorder
{
    public const int Capacity = 200;

    private readonly List<TracePoint> kept = new(Capacity);
    private TracePoint? last;
    private long seen;
    private long stride = 1;

    public void Add(TracePoint point)
    {
        if (last is { } previous && (seen++ % stride == 0))
        {
            kept.Add(previous);
        }

        last = point;
        if (kept.Count == Capacity)
        {
            for (int index = 0; index < Capacity / 2; index++)
            {
                // Of two neighbours, the one with an estimate says more.
                bool takesSecond = index > 0 && kept[2 * index].LogZ is null;
                kept[index] = kept[(2 * index) + (takesSecond ? 1 : 0)];
            }

            kept.RemoveRange(Capacity / 2, Capacity / 2);
            stride *= 2;
        }
    }

    public TracePoint[] ToArray() => last is { } point ? [.. kept, point] : [];
}
