using System.Diagnostics;
using System.Runtime.ExceptionServices;

namespace KLBench.Inference;

/// <summary>
/// Pieces of work that the caller and some threads of the pool take in turn. To wake a thread takes as long as a small job, so
/// a helper looks out for the next job for a moment before it goes back to the pool.
/// </summary>
internal sealed class SharedJob(int count, int helpers, Action<int> work, CancellationToken cancellation)
{
    private static readonly TimeSpan Patience = TimeSpan.FromMicroseconds(200);

    private static SharedJob? offered;
    private static int lookingOut;

    private readonly object finishing = new();
    private int freeSeats = helpers;
    private long taken;
    private int finished;
    private ExceptionDispatchInfo? failure;

    private bool HasSeat => Volatile.Read(ref freeSeats) > 0 && Volatile.Read(ref taken) < count;

    private bool IsFinished => Volatile.Read(ref finished) == count;

    /// <summary>Returns when no piece is under way. After a failure the rest are skipped, and the first one is thrown.</summary>
    public void Run()
    {
        int wanted = freeSeats;
        Interlocked.Exchange(ref offered, this);
        for (int helper = Volatile.Read(ref lookingOut); helper < wanted; helper++)
        {
            ThreadPool.UnsafeQueueUserWorkItem(Help, this, preferLocal: false);
        }

        TakePieces();
        Interlocked.CompareExchange(ref offered, null, this);
        Spin(() => IsFinished);
        lock (finishing)
        {
            while (!IsFinished)
            {
                Monitor.Wait(finishing);
            }
        }

        failure?.Throw();
    }

    private static void Help(SharedJob first)
    {
        for (SharedJob? job = first; job is not null; job = LookOut())
        {
            if (Interlocked.Decrement(ref job.freeSeats) >= 0)
            {
                job.TakePieces();
            }
        }
    }

    private static SharedJob? LookOut()
    {
        Interlocked.Increment(ref lookingOut);
        Spin(() => Volatile.Read(ref offered) is { HasSeat: true });
        Interlocked.Decrement(ref lookingOut);

        // A job that counted on this thread was offered before the line above.
        return Volatile.Read(ref offered) is { HasSeat: true } job ? job : null;
    }

    private static void Spin(Func<bool> isOver)
    {
        long began = Stopwatch.GetTimestamp();
        while (!isOver() && Stopwatch.GetElapsedTime(began) < Patience)
        {
            Thread.Yield();
        }
    }

    private void TakePieces()
    {
        while (Interlocked.Increment(ref taken) is long next && next <= count)
        {
            try
            {
                if (Volatile.Read(ref failure) is null)
                {
                    cancellation.ThrowIfCancellationRequested();
                    work((int)next - 1);
                }
            }
            catch (Exception error)
            {
                Interlocked.CompareExchange(ref failure, ExceptionDispatchInfo.Capture(error), null);
            }

            if (Interlocked.Increment(ref finished) == count)
            {
                lock (finishing)
                {
                    Monitor.Pulse(finishing);
                }
            }
        }
    }
}
