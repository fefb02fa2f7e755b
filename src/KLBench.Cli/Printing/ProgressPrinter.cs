using System.Diagnostics;
using KLBench.Harness;
using Spectre.Console;

namespace KLBench.Cli;

/// <summary>Shows an experiment's progress on standard error: a bar on a terminal, and plain lines elsewhere.</summary>
internal static class ProgressPrinter
{
    /// <param name="terminal">Where it shows.</param>
    /// <param name="total">The number of runs.</param>
    /// <param name="work">Does them, and says how many are done, from any thread.</param>
    public static void Show(Terminal terminal, int total, Action<Action<int>> work)
    {
        var clock = Stopwatch.StartNew();

        // The order is shuffled, so the runs so far are a fair sample of the rest.
        string Describe(int done) => $"{Figures.Count(done)}/{Figures.Count(total)} runs"
            + (done > 0 && done < total ? $", about {Figures.Duration(clock.Elapsed.TotalSeconds * (total - done) / done)} left" : "");

        if (terminal.IsErrorLive)
        {
            terminal.StyledError().Progress().AutoClear(true).Start(context =>
            {
                ProgressTask task = context.AddTask(Describe(0), maxValue: total);
                work(done => (task.Value, task.Description) = (done, Describe(done)));
            });
            return;
        }

        double nextSeconds = 0;
        work(done =>
        {
            lock (clock)
            {
                double seconds = clock.Elapsed.TotalSeconds;
                if (seconds >= nextSeconds)
                {
                    terminal.Error.WriteLine(Describe(done));
                    nextSeconds = seconds + Math.Min(60, 2 + (seconds / 10));
                }
            }
        });
    }
}
