using System.Collections.Concurrent;

namespace KLBench.Inference;

/// <summary>Shares independent pieces of work over the threads that a solve may use.</summary>
public static class Threads
{
    private const int RangeLength = 1 << 14;

    public static void For(SolverContext context, int count, Action<int> work)
    {
        if (context.Threads == 1 || count <= 1)
        {
            for (int piece = 0; piece < count; piece++)
            {
                context.Cancellation.ThrowIfCancellationRequested();
                work(piece);
            }

            return;
        }

        new SharedJob(count, Math.Min(context.Threads, count) - 1, work, context.Cancellation).Run();
    }

    /// <summary>The result of each piece, in order.</summary>
    public static T[] Map<T>(SolverContext context, int count, Func<int, T> work)
    {
        var results = new T[count];
        For(context, count, piece => results[piece] = work(piece));
        return results;
    }

    /// <summary>
    /// Steps each of some independent tasks until its step returns false. A free thread takes the task that has waited longest,
    /// so the tasks keep level, and a slow thread holds up no other.
    /// </summary>
    public static void InTurns(SolverContext context, int count, Func<int, bool> step)
    {
        var waiting = new ConcurrentQueue<int>(Enumerable.Range(0, count));
        For(context, Math.Min(context.Threads, count), _ =>
        {
            while (waiting.TryDequeue(out int task))
            {
                context.Cancellation.ThrowIfCancellationRequested();
                if (step(task))
                {
                    waiting.Enqueue(task);
                }
            }
        });
    }

    /// <summary>
    /// Cuts 0…count−1 into ranges that do not depend on the threads, and works on each from its start to its end.
    /// </summary>
    public static void ForRanges(SolverContext context, int count, Action<int, int> work, int length = RangeLength) =>
        For(context, (int)((count + (long)length - 1) / length), range =>
        {
            int start = range * length;
            work(start, start + Math.Min(length, count - start));
        });
}
