namespace KLBench.Inference;

/// <summary>
/// Threads make numbered results, which are taken one at a time in the order of their numbers. So no thread affects what is
/// taken, and none waits for another to finish its result.
/// </summary>
/// <param name="make">Makes a result from its number, in a lane that no other thread is using.</param>
/// <param name="take">Returns false if no more are wanted. Those under way are then cancelled.</param>
public sealed class Pipeline<T>(Pipeline<T>.Maker make, Func<T, bool> take)
{
    private readonly Dictionary<int, T> waiting = [];
    private int begun;
    private int taken;
    private bool isOver;

    public delegate T Maker(int number, int lane, CancellationToken cancellation);

    public int Count { get; init; } = int.MaxValue;

    /// <summary>The most results that are under way at once.</summary>
    public required int Lanes { get; init; }

    /// <summary>The most that are under way or waiting to be taken.</summary>
    public required int MostHeld { get; init; }

    public void Run(SolverContext context)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(context.Cancellation);
        Threads.For(context, Math.Min(Lanes, context.Threads), lane =>
        {
            try
            {
                Work(lane, stop);
            }
            catch (OperationCanceledException) when (Volatile.Read(ref isOver))
            {
                // Another lane has ended the job, and throws its own failure if it had one.
            }
            catch
            {
                End(stop);
                throw;
            }
        });
    }

    private void Work(int lane, CancellationTokenSource stop)
    {
        while (Begin() is { } number)
        {
            stop.Token.ThrowIfCancellationRequested();
            Finish(number, make(number, lane, stop.Token), stop);
        }
    }

    private int? Begin()
    {
        lock (waiting)
        {
            while (!isOver && begun < Count && begun - taken >= MostHeld)
            {
                Monitor.Wait(waiting);
            }

            return isOver || begun == Count ? null : begun++;
        }
    }

    private void Finish(int number, T result, CancellationTokenSource stop)
    {
        lock (waiting)
        {
            waiting[number] = result;
            while (!isOver && waiting.Remove(taken, out T? next))
            {
                if (!take(next))
                {
                    End(stop);
                }

                taken++;
            }

            Monitor.PulseAll(waiting);
        }
    }

    private void End(CancellationTokenSource stop)
    {
        lock (waiting)
        {
            isOver = true;
            stop.Cancel();
            Monitor.PulseAll(waiting);
        }
    }
}
