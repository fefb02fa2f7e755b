using KLBench.Harness;

namespace KLBench.Tests;

public class TraceRecorderTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(150)]
    [InlineData(100_000)]
    public void Keeps_both_ends_in_order_at_bounded_size(int length)
    {
        var recorder = new TraceRecorder(new Clock());
        Enumerable.Range(1, length).ToList().ForEach(iteration => recorder.Add(new TracePoint(iteration, 1)));
        int[] kept = [.. recorder.ToArray().Select(point => point.Iteration)];
        Assert.InRange(kept.Length, Math.Min(length, TraceRecorder.Capacity / 2), TraceRecorder.Capacity);
        Assert.Equal((1, length), (kept[0], kept[^1]));
        Assert.Equal(kept.Distinct().Order(), kept);
    }
}
