namespace KLBench.Harness;

/// <summary>Writes runs.csv: one row per run, and a column for each parameter of any problem in it.</summary>
internal static class RunsCsv
{
    private static readonly Column[] Leading =
    [
        new("problem", record => record.Run.Problem),
        new("instance", record => record.Run.Instance),
        new("seed", record => record.Run.Seed),
        new("solver", record => record.Run.Solver),
        new("repeat", record => record.Run.Repeat),
    ];

    private static readonly Column[] Trailing =
    [
        new("status", run => Names.Of(run.Result.Status)),
        new("exact", record => record.Result.Exact),
        new("logZ", record => record.Result.LogZ),
        new("cost", record => record.Result.Cost),
        new("logZStandardError", record => record.Result.LogZStandardError),
        new("logZError", record => record.Errors.LogZ),
        new("maxMarginalError", record => record.Errors.MaxMarginal),
        new("meanHellingerError", record => record.Errors.MeanHellinger),
        new("reference", record => record.Errors.Reference),
        new("iterations", record => record.Result.Iterations),
        new("cpuSeconds", record => record.Result.Usage.CpuSeconds),
        new("wallSeconds", record => record.Result.Usage.WallSeconds),
        new("peakMemoryBytes", record => record.Result.Usage.PeakMemoryBytes),
        new("idleMemoryBytes", record => record.Result.Usage.IdleMemoryBytes),
        new("threads", record => record.Run.Limits.Threads),
        new("control", record => record.Result.Readouts.FirstOrDefault(figure =>
            figure.Name == "control")?.Rows[0] is { } u ? string.Join(',', u.Select(Figures.Long)) : null),
        new("planValid", record => record.Result.Plan?.Valid),
        new("planCost", record => record.Result.Plan?.Cost),
        new("planConverged", record => record.Result.Plan?.Converged),
        new("planCpuSeconds", record => record.Result.PlanCpuSeconds),
        new("planStates", record => record.Result.Plan is { } plan ? string.Join(
            ' ', plan.States.Select(state => string.Join(',', state.Select(Figures.Long)))) : null),
        new("policyCost", record => record.Result.PolicyCost?.Mean),
        new("policyCostStandardError", record => record.Result.PolicyCost?.StandardError),
        new("failedRollouts", record => record.Result.PolicyCost?.FailedRollouts),
        new("regret", record => record.Regret),
        new("machine", record => record.Machine.Name),
        new("key", record => record.Key),
        new("message", record => record.Result.Message?.ReplaceLineEndings(" ")),
    ];

    // Added after the first release. They come last, and a plugin's parameter keeps its name against them.
    private static readonly Column[] Later =
    [
        new("solveStatus", record => Names.Of(record.Result.SolveStatus)),
        new("conflict", record => record.Errors.Conflict),
        new("wrong", record => record.IsWrong),
        new("marginalReference", record => record.Errors.MarginalReference),
        new("referenceCaveat", record => record.Errors.ReferenceCaveat),
    ];

    public static void Write(TextWriter text, IReadOnlyList<RunRecord> runs)
    {
        string[] parameters = [.. runs.SelectMany(record => record.Result.Parameters.Keys).Distinct()];
        Column GiveWay(Column later) =>
            parameters.Contains(later.Name, StringComparer.OrdinalIgnoreCase) ? later with { Name = $"run-{later.Name}" } : later;
        Column[] columns = [.. Leading, .. parameters.Select(ParameterColumn), .. Trailing, .. Later.Select(GiveWay)];
        Csv.Write(
            text,
            [.. columns.Select(column => column.Name)],
            runs.Select(record => columns.Select(column => column.Read(record))));
    }

    private static Column ParameterColumn(string name)
    {
        bool isTaken = Leading.Concat(Trailing).Any(column => column.Name.Equals(name, StringComparison.OrdinalIgnoreCase));
        return new Column(isTaken ? $"parameter-{name}" : name, record => record.Result.Parameters.GetValueOrDefault(name));
    }

    private sealed record Column(string Name, Func<RunRecord, object?> Read);
}
