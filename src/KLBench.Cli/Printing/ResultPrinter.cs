using KLBench.Harness;
using KLBench.Numerics;

namespace KLBench.Cli;

/// <summary>Prints one result for a person: a label and a value on each line.</summary>
internal static class ResultPrinter
{
    private const int LabelWidth = 18;
    private const int MostRows = 20;

    public static void Print(TextWriter text, ScoredRun scored)
    {
        (RunSpec run, RunResult result, Errors errors) = scored;
        void Line(string label, string value) => text.WriteLine($"{label.PadRight(LabelWidth - 1)} {value}".TrimEnd());

        IEnumerable<string> parameters = result.Parameters.Select(pair => $"{pair.Key}={pair.Value}");
        Line("problem", string.Join(' ', parameters.Prepend(run.Instance.Problem)));
        Line("solver", run.Solver);
        Line("status", Names.Of(result.Status) + (result.Message is null ? "" : $": {result.Message}"));
        if (result is { LogZ: { } logZ, Cost: { } cost })
        {
            Line("log Z", $"{Figures.Long(logZ)} ({(result.Exact ? "exact" : "approximate")})");
            Line("cost (-log Z)", Figures.Long(cost));
        }

        (string Name, double? Value)[] gaps = [("log Z", errors.LogZ), ("largest marginal", errors.MaxMarginal), ("mean Hellinger", errors.MeanHellinger)];
        string[] known = [.. gaps.Where(gap => gap.Value is not null).Select(gap => $"{gap.Name} {Figures.Short(gap.Value ?? 0)}")];
        if (known.Length > 0)
        {
            Line("error", $"{string.Join(", ", known)}, against the {errors.Reference} answer");
        }

        Usage usage = result.Usage;
        string jit = run.Warmup ? "" : " (with JIT compilation; see --warmup)";
        Line("iterations", Figures.Count(result.Iterations));
        Line("time", $"{Figures.Duration(usage.CpuSeconds)} CPU, {Figures.Duration(usage.WallSeconds)} wall{jit}");
        Line("peak memory", ByteSize.Format(usage.PeakMemoryBytes));
        foreach ((string name, double value) in result.Diagnostics)
        {
            Line(name, double.IsInteger(value) ? MemoryBudget.FormatCount(value) : Figures.Short(value));
        }

        if (result.MostProbable is { } mostProbable)
        {
            Line("most probable", string.Join(' ', mostProbable));
        }

        foreach (int[] sample in result.Samples ?? [])
        {
            Line("sample", string.Join(' ', sample));
        }

        IEnumerable<Readout> marginals = result is { IsControl: false, Marginals: { } rows } ? [Readout.Matrix("marginals", rows)] : [];
        foreach (Readout readout in result.Readouts.Concat(marginals))
        {
            foreach ((int index, double[] row) in readout.Rows.Take(MostRows).Index())
            {
                Line(index == 0 ? readout.Name : "", string.Join("  ", row.Select(Figures.Fixed)));
            }

            if (readout.Rows.Count > MostRows)
            {
                Line("", $"and {Figures.Count(readout.Rows.Count - MostRows)} more rows; --json has them all");
            }
        }
    }
}
