using System.Diagnostics;
using KLBench.Harness;
using Spectre.Console;

namespace KLBench.Cli;

/// <summary>Shows an experiment's progress on standard error: a bar on a terminal, and plain lines elsewhere.</summary>
internal sealed class ProgressPrinter(Terminal terminal, int total)
{
    private const int BarWidth = 20;
    private const double RedrawSeconds = 0.1;

    private readonly Stopwatch clock = new();
    private Action<int, string> show = (_, _) => { };
    private IAnsiConsole? live;
    private double nextSeconds;

    /// <summary>Does the work, which calls <see cref="Show"/>.</summary>
    public void During(Action work)
    {
        clock.Start();
        if (!terminal.IsErrorLive || total == 0)
        {
            show = (_, text) => terminal.Tell(text);
            work();
            return;
        }

        ProgressColumn[] columns =
            [new ProgressBarColumn { Width = BarWidth }, new ElapsedTimeColumn(), new TaskDescriptionColumn()];
        live = terminal.StyledError();
        live.Progress().AutoClear(true).Columns(columns).Start(context =>
        {
            ProgressTask task = context.AddTask(Describe(0, null), maxValue: total);
            show = (count, text) => (task.Value, task.Description) = (count, text);
            work();
        });
    }

    /// <summary>Takes the number of runs that are done, from one thread at a time.</summary>
    public void Show(int done, TimeLeft? left)
    {
        double seconds = clock.Elapsed.TotalSeconds;
        if (seconds >= nextSeconds)
        {
            show(done, Describe(done, left?.Seconds()));
            nextSeconds = seconds + (terminal.IsErrorLive ? RedrawSeconds : Math.Min(60, 2 + (seconds / 10)));
        }
    }

    /// <summary>Prints a message during the work, above any bar.</summary>
    public void Say(string message)
    {
        if (live is null)
        {
            terminal.Tell(message);
            return;
        }

        live.WriteLine(message);
    }

    /// <summary>With no more digits than an estimate deserves.</summary>
    private static string Roughly(double seconds) => seconds switch
    {
        < 10 => $"{Figures.Count(Math.Ceiling(seconds))} s",
        < 90 => $"{Figures.Count(5 * Math.Round(seconds / 5))} s",
        < 5400 => $"{Figures.Count(Math.Round(seconds / 60))} min",
        _ => $"{Figures.Count(Math.Round(seconds / 1800) / 2)} h",
    };

    private string Describe(int done, double? secondsLeft) => $"{Figures.Count(done)}/{Figures.Count(total, "run")}"
        + (secondsLeft is { } seconds ? $", about {Roughly(seconds)} left" : "");
}
