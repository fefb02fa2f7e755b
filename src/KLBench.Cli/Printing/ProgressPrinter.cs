using System.Diagnostics;
using KLBench.Harness;
using Spectre.Console;

namespace KLBench.Cli;

/// <summary>Shows an experiment's progress on standard error: a bar on a terminal, and plain lines elsewhere.</summary>
internal static class ProgressPrinter
{
    private static readonly TimeSpan LineInterval = TimeSpan.FromSeconds(2);

    public static T Show<T>(Terminal terminal, Experiment experiment, Func<Action<int, RunSpec>, T> work)
    {
        string total = Figures.Count(experiment.Runs.Count);
        if (!terminal.IsErrorLive)
        {
            var sinceLine = Stopwatch.StartNew();
            return work((done, run) =>
            {
                if (done == 0 || sinceLine.Elapsed > LineInterval)
                {
                    terminal.Error.WriteLine($"[{Figures.Count(done + 1)}/{total}] {run.Solver} on {run.Instance.Label}");
                    sinceLine.Restart();
                }
            });
        }

        // The bar is drawn between runs only, since drawing takes CPU time in the process that is being measured.
        return terminal.StyledError().Progress().AutoRefresh(false).AutoClear(true).Start(context =>
        {
            ProgressTask task = context.AddTask(Markup.Escape(experiment.Name), maxValue: experiment.Runs.Count);
            return work((done, run) =>
            {
                task.Value = done;
                task.Description = Markup.Escape($"{experiment.Name} {Figures.Count(done + 1)}/{total} {run.Solver}");
                context.Refresh();
            });
        });
    }
}
