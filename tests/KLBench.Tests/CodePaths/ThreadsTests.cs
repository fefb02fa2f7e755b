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
}
