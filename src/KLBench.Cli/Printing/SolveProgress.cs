using System.Diagnostics;
using KLBench.Harness;

namespace KLBench.Cli;

/// <summary>Says every few seconds how far a long solve has got.</summary>
internal sealed class SolveProgress(Terminal terminal)
{
    private const double FirstSeconds = 3;

    private readonly Stopwatch clock = Stopwatch.StartNew();
    private double nextSeconds = FirstSeconds;

    public void Show(Report report)
    {
        RunResult soFar = report.Result;
        double seconds = clock.Elapsed.TotalSeconds;
        if (seconds < nextSeconds)
        {
            return;
        }

        nextSeconds = seconds + Math.Min(60, FirstSeconds + (seconds / 10));
        string?[] facts =
        [
            soFar.IsAnswer ? "solved" : "solving",
            report.Activity,
            soFar.Iterations > 0 ? $"iteration {Figures.Count(soFar.Iterations)}" : null,
            soFar.Trace is [.., { Residual: { } residual }] ? $"residual {Figures.Short(residual)}" : null,
            soFar.LogZ is { } logZ ? $"log Z {Figures.Fixed(logZ)}" : null,
        ];
        terminal.Tell($"[{Figures.Duration(seconds)}] {string.Join(", ", facts.OfType<string>())}");
    }
}
