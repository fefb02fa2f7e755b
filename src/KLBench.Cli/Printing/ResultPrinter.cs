using KLBench.Harness;
using KLBench.Numerics;

namespace KLBench.Cli;

/// <summary>Prints one result for a person: a label and a value on each line.</summary>
internal sealed class ResultPrinter(TextWriter text, SingleRun scored)
{
    private const int LabelWidth = 21;
    private const int MostRows = 20;

    private readonly RunSpec run = scored.Spec;
    private readonly RunResult result = scored.Result;
    private readonly Errors errors = scored.Errors;

    public void Print()
    {
        Lines("CONFLICT", errors.Conflict is null ? [] : [$"{errors.Conflict}.", "At least one is wrong, so no error is given."]);
        IEnumerable<string> parameters = result.Parameters.Select(pair => $"{pair.Key}={pair.Value}");
        Line("problem", string.Join(
            ' ', run.Instance.File is null ? parameters.Prepend(result.Problem ?? run.Instance.Problem) : parameters));
        Line("solver", run.Solver);
        Line("status", Names.Of(result.Status) + (result.Message is null ? "" : $": {result.Message}"));
        Lines("first solve", result.SolveStatus == result.Status ? [] : [Names.Of(result.SolveStatus)]);
        PrintLogZ();
        PrintErrors();
        PrintEffort();
        PrintBeliefs();
        PrintControl();
        Lines("log", result.Log is { Length: > 0 } log ? log.Split('\n') : []);
    }

    private static string PlusMinus(double? error) => error is { } value ? $" ± {Figures.Short(value)}" : "";

    private void PrintLogZ()
    {
        if (result is { LogZ: { } logZ, Cost: { } cost })
        {
            Line(
                "log Z",
                $"{Figures.Long(logZ)}{PlusMinus(result.LogZStandardError)} ({(result.Exact ? "exact" : "approximate")})");
            Line("cost (-log Z)", Figures.Long(cost));
        }

        Lines("log Z at least", result.LogZLower is { } lower ? [Figures.Long(lower)] : []);
        Lines("log Z at most", result.LogZUpper is { } upper ? [Figures.Long(upper)] : []);
    }

    private void PrintErrors()
    {
        if (errors.ShowWrong(result))
        {
            string truth = errors.LogZ > 0 ? "Z = 0" : "Z is above 0";
            Line("error", $"WRONG: {truth}, by the {errors.Reference} answer");
            return;
        }

        string[] known = [.. Catalogue.In(Outputs.ErrorLine)
            .Where(measure => measure.Value(scored) is not null)
            .Select(measure => $"{measure.Header} {Figures.Short(measure.Value(scored) ?? 0)}")];
        if (known.Length > 0)
        {
            Line("error", $"{string.Join(", ", known)}, against the {errors.Reference} answer");
            bool hasTwoSources = errors.MaxMarginal is not null && errors.MarginalReference != errors.Reference;
            Lines("", hasTwoSources ? [$"The marginals are scored against the {errors.MarginalReference} answer."] : []);
            Lines("reference", errors.ReferenceCaveat is null ? [] : [errors.ReferenceCaveat]);
        }
    }

    private void PrintEffort()
    {
        Usage usage = result.Usage;
        string jit = run.Warmup ? "" : " (with JIT compilation; see --warmup)";
        Line("iterations", Figures.Count(result.Iterations));
        Line("time", $"{Figures.Duration(usage.CpuSeconds)} CPU, {Figures.Duration(usage.WallSeconds)} wall{jit}");
        Line(
            "peak memory",
            $"{ByteSize.Format(usage.PeakMemoryBytes)} (the idle worker takes {ByteSize.Format(usage.IdleMemoryBytes)})");
        foreach ((string name, double value) in result.Diagnostics)
        {
            Line(name, double.IsInteger(value) ? MemoryBudget.FormatCount(value) : Figures.Short(value));
        }
    }

    private void PrintBeliefs()
    {
        Lines("most probable", result.MostProbable is { } states ? [string.Join(' ', states)] : []);
        Lines("samples", (result.Samples ?? []).Select(sample => string.Join(' ', sample)));
        IEnumerable<Figure> marginals = result is { IsControl: false, Marginals: { } rows }
            ? [new Figure("marginals", rows, true)]
            : [];
        foreach (Figure figure in result.Readouts.Concat(marginals))
        {
            IEnumerable<string> shown = figure.Rows.Take(MostRows).Select(row => string.Join("  ", row.Select(Figures.Fixed)));
            int hidden = figure.Rows.Count - MostRows;
            Lines(figure.Name, hidden > 0 ? shown.Append($"and {Figures.Count(hidden)} more rows; --json has them all") : shown);
        }
    }

    private void PrintControl()
    {
        if (result.Plan is { } plan)
        {
            string verdict = plan.Cost is { } cost
                ? $"valid, with plan cost {Figures.Fixed(cost)}."
                : $"not valid. {plan.Failure}";
            string solves = plan.Converged ? "Every solve converged" : "Not every solve converged";
            string summary = $"{verdict} {solves}, in {Figures.Duration(result.PlanCpuSeconds ?? 0)} CPU.";
            Lines("plan", [summary, .. result.PlanText?.Split('\n') ?? []]);
        }

        if (result.PolicyCost is { } policy)
        {
            string rollouts = $"{Figures.Count(policy.Rollouts)} rollouts";
            Line("policy cost", policy.Mean is { } mean
                ? $"{Figures.Fixed(mean)}{PlusMinus(policy.StandardError)} over {rollouts}"
                : $"none: {Figures.Count(policy.FailedRollouts)} of {rollouts} failed");
            Lines("regret", errors.RegretOf(result) is { } regret ? [Figures.Fixed(regret)] : []);
        }
    }

    private void Lines(string label, IEnumerable<string> values)
    {
        foreach ((int index, string value) in values.Index())
        {
            Line(index == 0 ? label : "", value);
        }
    }

    private void Line(string label, string value) => text.WriteLine($"{label.PadRight(LabelWidth - 1)} {value}".TrimEnd());
}
