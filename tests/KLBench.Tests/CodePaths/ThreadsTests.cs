using KLBench.Inference;

namespace KLBench.Tests;

public class ThreadsTests
{
    [Theory]
    [InlineData(2)]
    [InlineData(5)]
    public void Every_piece_of_many_small_jobs_is_done_once_on_no_more_threads_than_allowed(int threads)
    {
        var context = new SolverContext { Threads = threads };
        Parallel.For(0, 2, _ =>
        {
            for (var job = 0; job < 2000; job++)
            {
                var (done, users) = (new int[job % 23], new int[job % 23]);
                Threads.For(context, done.Length, piece =>
                {
                    Interlocked.Increment(ref done[piece]);
                    users[piece] = Environment.CurrentManagedThreadId;
                });

                Assert.All(done, count => Assert.Equal(1, count));
                Assert.InRange(users.Distinct().Count(), 0, threads);
            }
        });
    }

    [Fact]
    public void A_piece_may_share_work_of_its_own()
    {
        var (context, total) = (new SolverContext { Threads = 3 }, 0);

        Threads.For(context, 10, outer => Threads.For(context, 10, inner => Interlocked.Add(ref total, (10 * outer) + inner)));

        Assert.Equal(99 * 100 / 2, total);
    }

    [Fact]
    public void A_failure_is_thrown_as_it_is_once_no_piece_is_under_way()
    {
        var underWay = 0;
        void Work(int piece)
        {
            Interlocked.Increment(ref underWay);
            Thread.Sleep(piece == 3 ? 5 : 20);
            Interlocked.Decrement(ref underWay);
            ArgumentOutOfRangeException.ThrowIfEqual(piece, 3);
        }

        Assert.Throws<ArgumentOutOfRangeException>(() => Threads.For(new SolverContext { Threads = 2 }, 1000, Work));
        Assert.Equal(0, underWay);
    }

    [Fact]
    public void Cancellation_stops_the_pieces()
    {
        using var source = new CancellationTokenSource();
        var (context, done) = (new SolverContext { Threads = 2, Cancellation = source.Token }, 0);
        void Work(int piece)
        {
            Interlocked.Increment(ref done);
            source.Cancel();
        }

        Assert.ThrowsAny<OperationCanceledException>(() => Threads.For(context, 1000, Work));
        Assert.InRange(done, 1, 2);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(7)]
    public void Tasks_that_take_turns_are_each_stepped_to_their_end_by_one_thread_at_a_time(int threads)
    {
        var (steps, users) = (new int[5], new int[5]);

        Threads.InTurns(new SolverContext { Threads = threads }, steps.Length, task =>
        {
            Assert.Equal(1, Interlocked.Increment(ref users[task]));
            Thread.Yield();
            Interlocked.Decrement(ref users[task]);
            return ++steps[task] < 100 * (task + 1);
        });

        Assert.Equal([100, 200, 300, 400, 500], steps);
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(2, 2)]
    [InlineData(2, 4)]
    [InlineData(5, 3)]
    public void A_pipeline_hands_on_its_results_in_order_and_holds_no_more_than_allowed(int threads, int mostHeld)
    {
        var (taken, held, users) = (new List<int>(), 0, new int[3]);
        int Make(int number, int lane, CancellationToken cancellation)
        {
            Assert.Equal(1, Interlocked.Increment(ref users[lane]));
            Assert.InRange(Interlocked.Increment(ref held), 1, mostHeld);
            Thread.Sleep(number % 7 == 0 ? 2 : 0);
            Interlocked.Decrement(ref users[lane]);
            return number;
        }

        bool Take(int number)
        {
            taken.Add(number);
            Interlocked.Decrement(ref held);
            return number < 99;
        }

        new Pipeline<int>(Make, Take) { Lanes = 3, MostHeld = mostHeld }.Run(new SolverContext { Threads = threads });

        Assert.Equal(Enumerable.Range(0, 100), taken);
    }

    [Theory]
    [InlineData("stops", "")]
    [InlineData("fails", nameof(InvalidDataException))]
    [InlineData("is cancelled", nameof(OperationCanceledException))]
    public void The_end_of_a_pipeline_cancels_the_results_under_way(string ending, string expected)
    {
        using var source = new CancellationTokenSource();
        int Make(int number, int lane, CancellationToken cancellation)
        {
            cancellation.WaitHandle.WaitOne(number == 0 ? 20 : Timeout.Infinite);
            cancellation.ThrowIfCancellationRequested();
            return number;
        }

        bool Take(int number)
        {
            (ending == "is cancelled" ? source : null)?.Cancel();
            return ending == "fails" ? throw new InvalidDataException() : ending != "stops";
        }

        var context = new SolverContext { Threads = 2, Cancellation = source.Token };
        var error = Record.Exception(() => new Pipeline<int>(Make, Take) { Lanes = 2, MostHeld = 2 }.Run(context));

        Assert.Equal(expected, error?.GetType().Name ?? "");
    }
}
