using System.Diagnostics;

namespace KLBench.Harness;

/// <summary>Takes an experiment through its runs, and keeps the table on disk up to date as they finish.</summary>
/// <param name="execute">Carries out one run.</param>
/// <param name="folder">Takes the table.</param>
internal sealed class ExperimentRunner(Func<RunSpec, RunResult> execute, ResultsFolder folder)
{
    private static readonly TimeSpan SaveInterval = TimeSpan.FromSeconds(1);

    /// <param name="experiment">The runs.</param>
    /// <param name="starting">Told of each run as it starts, with the number finished.</param>
    public List<ScoredRun> Run(Experiment experiment, Action<int, RunSpec> starting)
    {
        var finished = new List<(RunSpec, RunResult)>();
        var sinceSave = Stopwatch.StartNew();
        foreach (RunSpec run in experiment.Runs)
        {
            starting(finished.Count, run);
            finished.Add((run, execute(run) with { Readouts = [], Trace = [] }));
            if (sinceSave.Elapsed > SaveInterval)
            {
                folder.Save(ScoredRun.Score(finished));
                sinceSave.Restart();
            }
        }

        List<ScoredRun> scored = ScoredRun.Score(finished);
        folder.Save(scored);
        return scored;
    }
}
