using KLBench.Harness;
using KLBench.Numerics;
using static System.FormattableString;

namespace KLBench.Cli;

/// <summary>Prints one result for a person: a label and a value on each line.</summary>
internal sealed class ResultPrinter(Terminal terminal, SingleRun scored)
{
    /// <summary>The indent of a table or a drawing, which needs more room than a value has beside its label.</summary>
    public const int BlockIndent = 2;

    private const int LabelWidth = 18;
    private const int MostSamples = 3;
    private const int MostStates = 12;

    private readonly RunSpec run = scored.Spec;
    private readonly RunResult result = scored.Result;
    private readonly Errors errors = scored.Errors;
    private bool isCut;

    /// <param name="advice">What to try next, after a failure.</param>
    public void Print(string? advice)
    {
        Lines("CONFLICT", errors.Conflict is null ? [] : [$"{errors.Conflict}.", "At least one is wrong, so no error is given."]);
        IEnumerable<string> parameters = result.Parameters.Select(pair => $"{pair.Key}={pair.Value}");
        Line("problem", string.Join(
            ' ', run.Instance.File is null ? parameters.Prepend(result.Problem ?? run.Instance.Problem) : parameters));
        PrintEvidence();
        Line("solver", run.Solver);
        Line("status", Names.Of(result.Status) + (result.Message is null ? "" : $": {result.Message}"));
        Lines("first solve", result.SolveStatus == result.Status ? [] : [Names.Of(result.SolveStatus)]);
        PrintLogZ();
        PrintErrors();
        PrintEffort();
        PrintBeliefs();
        PrintControl();
        Lines("log", result.Log is { Length: > 0 } log ? log.Split('\n') : []);
        Lines("next step", advice is null ? [] : [advice]);
        if (isCut)
        {
            terminal.Say("\nLong lists are cut short here. Add --json for all of them.");
        }
    }

    private static string PlusMinus(double? error) => error is { } value ? $" ± {Figures.Fixed(value)}" : "";

    private static string Nats(double value) => Prose.Tied($"{Figures.Fixed(value)} {Measure.Nats}");

    private static string DescribeError(Measure measure, double value)
    {
        string size = double.IsFinite(value) ? measure.Format(value) : Figures.Short(value);
        return Prose.Tied($"{measure.Header} {size} {measure.Unit}".TrimEnd());
    }

    private static string[] Numbered(string prefix, int count) =>
        [.. Enumerable.Range(0, count).Select(index => Invariant($"{prefix}{index}"))];

    /// <summary>Every view of a diffusion gives this figure.</summary>
    private static Figure LabelControl(Figure figure) => figure with
    {
        Caption = "the control u at the start, in each coordinate",
        ColumnNames = [Numbered("u", figure.Rows.Select(row => row.Length).DefaultIfEmpty().Max())],
    };

    private string Clamp(int variable, int state) => result.Variables?[variable] is { } named
        ? $"{named.Name}={named.States[state]}"
        : Invariant($"{variable}={state}");

    private void PrintEvidence()
    {
        if (result.Evidence is { Count: > 0 } evidence)
        {
            string clamps = Some([.. evidence.Select(clamp => (clamp.Key, clamp.Value))]);
            Line("observed", result.Variables is null ? $"{clamps}, as variable=state" : clamps);
        }
    }

    private void PrintLogZ()
    {
        if (result is { LogZ: { } logZ, Cost: { } cost })
        {
            string error = result.LogZStandardError is { } standardError ? $" ± {Figures.Short(standardError)}" : "";
            string kind = (result.Exact ? "exact" : "approximate") + (error.Length > 0 ? ", ± one standard error" : "");
            Line("log Z", $"{Figures.Long(logZ)}{error} ({kind})");
            Line("cost (-log Z)", $"{Figures.Long(cost)} {Measure.Nats}");
        }

        if (!result.Exact)
        {
            Lines("log Z at least", result.LogZLower is { } lower ? [Figures.Long(lower)] : []);
            Lines("log Z at most", result.LogZUpper is { } upper ? [Figures.Long(upper)] : []);
        }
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
            .Select(measure => DescribeError(measure, measure.Value(scored) ?? 0))];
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
        if (result.Status == SolveStatus.Unsupported && usage.WallSeconds == 0)
        {
            return;
        }

        string jit = run.Warmup ? "" : " (with compiling; see --warmup)";
        Line("iterations", Figures.Count(result.Iterations));
        Line("time", $"{Figures.Duration(usage.CpuSeconds)} CPU, {Figures.Duration(usage.WallSeconds)} wall{jit}");
        Line(
            "peak memory",
            $"{ByteSize.Format(usage.PeakMemoryBytes)} (the idle worker takes {ByteSize.Format(usage.IdleMemoryBytes)})");
        IEnumerable<string> diagnostics = result.Diagnostics.Select(pair => Prose.Tied(
            $"{pair.Key} {(double.IsInteger(pair.Value) ? MemoryBudget.FormatCount(pair.Value) : Figures.Short(pair.Value))}"));
        Lines("diagnostics", result.Diagnostics.Count > 0 ? [string.Join(", ", diagnostics)] : []);
    }

    private void PrintBeliefs()
    {
        const string Form = "as variable=state";
        IReadOnlyList<int[]> samples = result.Samples ?? [];
        Lines("most probable", result.MostProbable is { } states ? [$"the joint state, {Form}", Assignment(states)] : []);
        Lines("samples", samples.Count > 0 ? [$"{Figures.Count(samples.Count)}, {Form}"] : []);
        Lines("", samples.Take(MostSamples).Select(Assignment));
        isCut |= samples.Count > MostSamples;
        foreach (Figure figure in result.Readouts)
        {
            PrintFigure(figure is { Name: "control", Caption: null } ? LabelControl(figure) : figure, keepsFirstRows: false);
        }

        if (result is { IsControl: false, Marginals: { Count: > 0 } rows })
        {
            PrintFigure(LabelMarginals(rows), keepsFirstRows: true);
        }
    }

    private string Assignment(int[] states) => Some([.. states.Index()]);

    private string Some((int Variable, int State)[] clamps)
    {
        isCut |= clamps.Length > MostStates;
        IEnumerable<string> pairs = clamps.Take(MostStates).Select(clamp => Prose.Tied(Clamp(clamp.Variable, clamp.State)));
        string rest = clamps.Length > MostStates ? $" and {Figures.Count(clamps.Length - MostStates)} more" : "";
        return string.Join(result.Variables is null ? " " : ", ", pairs) + rest;
    }

    private Figure LabelMarginals(IReadOnlyList<double[]> rows)
    {
        HashSet<int> observed = [.. result.Observed];
        string Name(int variable) =>
            (result.Variables?[variable].Name ?? Invariant($"variable {variable}"))
            + (observed.Contains(variable) ? " (observed)" : "");
        return new Figure("marginals", rows, IsMatrix: true)
        {
            Caption = "the probability of each state of each variable",
            RowNames = [.. Enumerable.Range(0, Math.Min(rows.Count, FigureText.MostRows)).Select(Name)],
            ColumnNames = result.Variables is { } variables
                ? [.. variables.Take(FigureText.MostRows).Select(variable => variable.States.ToArray())]
                : [Numbered("state ", rows.Take(FigureText.MostRows).Max(row => row.Length))],
        };
    }

    private void PrintFigure(Figure figure, bool keepsFirstRows)
    {
        var text = new FigureText(figure, terminal.PageWidth - BlockIndent);
        if (text.Lines(keepsFirstRows) is { Count: > 0 } lines)
        {
            terminal.Print("");
            Line(figure.Name, figure.Caption ?? "");
            PrintBlock(lines);
            isCut |= text.IsCut;
        }
    }

    /// <summary>A drawing would lose its shape if it were wrapped, so one that is too wide is cut off.</summary>
    private void PrintDrawing(string[] lines)
    {
        int room = terminal.Width - BlockIndent;
        bool Fits(string line) => Cells.Width(line.TrimEnd()) <= room;
        PrintBlock(lines.Select(line => Prose.Opening(line, room)));
        PrintBlock(lines.All(Fits) ? [] : ["The drawing is cut off. A pipe gets all of it."]);
    }

    private void PrintBlock(IEnumerable<string> lines) =>
        terminal.Print(lines.Select(line => (new string(' ', BlockIndent) + line).TrimEnd()));

    private void PrintControl()
    {
        if (result.Plan is { } plan)
        {
            string verdict = plan.Cost is { } cost
                ? $"valid, with plan cost {Nats(cost)}.{(plan.IsCheapest ? " No plan costs less." : "")}"
                : $"not valid. {plan.Failure}";
            string solves = plan.Converged ? "Every solve converged" : "Not every solve converged";
            string summary = result.SolveStatus == SolveStatus.Infeasible
                ? verdict
                : $"{verdict}\n{solves}, in {Figures.Duration(result.PlanCpuSeconds ?? 0)} CPU.";
            terminal.Print("");
            Line("plan", summary);
            PrintDrawing(result.PlanText?.Split('\n') ?? []);
        }

        if (result.PolicyCost is { } policy)
        {
            terminal.Print("");
            string rollouts = Figures.Count(policy.Rollouts, "rollout");
            Line("policy cost", policy.Mean is { } mean
                ? $"{Figures.Fixed(mean)}{PlusMinus(policy.StandardError)} {Measure.Nats}, the mean of {rollouts}"
                : policy.FailedRollouts == 0 ? "none: the rollouts have too few steps"
                : $"none: {Figures.Count(policy.FailedRollouts)} of {rollouts} failed");
            Lines("regret", errors.RegretOf(result) is { } regret ? [$"{Nats(regret)} above the optimal cost"] : []);
        }
    }

    private void Lines(string label, IEnumerable<string> values)
    {
        foreach ((int index, string value) in values.Index())
        {
            Line(index == 0 ? label : "", value);
        }
    }

    private void Line(string label, string value)
    {
        // A label too long for its column has a line to itself.
        if (Cells.Width(label) >= LabelWidth)
        {
            terminal.Say(label);
            label = "";
        }

        foreach ((int index, string line) in Prose.Wrap(value, terminal.Width - LabelWidth).Index())
        {
            terminal.Print($"{Cells.Pad(index == 0 ? label : "", LabelWidth - 1)} {line}".TrimEnd());
        }
    }
}
