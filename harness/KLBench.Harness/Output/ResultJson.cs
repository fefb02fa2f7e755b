using System.Text.Json.Nodes;

namespace KLBench.Harness;

/// <summary>The JSON object that scripts read from <c>solve --json</c>.</summary>
internal static class ResultJson
{
    public static JsonObject Create(RunSpec run, RunResult result, Errors errors)
    {
        var json = new JsonObject
        {
            ["problem"] = result.Problem ?? run.Instance.Problem,
            ["parameters"] = ObjectOf(result.Parameters, text => text),
            ["seed"] = run.Instance.Seed,
            ["solver"] = run.Solver,
            ["status"] = Names.Of(result.Status),
            ["message"] = result.Message,
            ["exact"] = result.Exact,
            ["logZ"] = result.LogZ,
            ["cost"] = result.Cost,
            ["logZError"] = Number(errors.LogZ),
            ["maxMarginalError"] = errors.MaxMarginal,
            ["meanHellingerError"] = errors.MeanHellinger,
            ["reference"] = errors.Reference,
            ["iterations"] = result.Iterations,
            ["cpuSeconds"] = result.Usage.CpuSeconds,
            ["wallSeconds"] = result.Usage.WallSeconds,
            ["peakMemoryBytes"] = result.Usage.PeakMemoryBytes,
            ["idleMemoryBytes"] = result.Usage.IdleMemoryBytes,
            ["log"] = result.Log,
            ["diagnostics"] = ObjectOf(result.Diagnostics, value => value),
            ["trace"] = new JsonArray([.. result.Trace.Select(Point)]),
        };
        if (result is { IsControl: false, Marginals: { } marginals })
        {
            json["marginals"] = Matrix(marginals);
        }

        if (result.MostProbable is { } mostProbable)
        {
            json["mostProbable"] = States(mostProbable);
        }

        if (result.Samples is { } samples)
        {
            json["samples"] = new JsonArray([.. samples.Select(States)]);
        }

        AddControl(json, result, errors);
        if (result.LogZStandardError is not null || result.StandardErrors.Count > 0)
        {
            json["standardErrors"] = Add(new JsonObject { ["logZ"] = result.LogZStandardError }, result.StandardErrors);
        }

        // Fields added after the first release give way to a problem's own of the same name.
        Add(json, result.Readouts);
        json.TryAdd("solveStatus", Names.Of(result.SolveStatus));
        json.TryAdd("conflict", errors.Conflict);
        json.TryAdd("wrong", errors.ShowWrong(result));
        json.TryAdd("marginalReference", errors.MarginalReference);
        json.TryAdd("referenceCaveat", errors.ReferenceCaveat);
        return json;
    }

    private static void AddControl(JsonObject json, RunResult result, Errors errors)
    {
        if (result.Plan is { } plan)
        {
            json["plan"] = new JsonObject
            {
                ["states"] = new JsonArray([.. plan.States.Select(Vector)]),
                ["valid"] = plan.Valid,
                ["cost"] = plan.Cost,
                ["converged"] = plan.Converged,
                ["failure"] = plan.Failure,
                ["cpuSeconds"] = result.PlanCpuSeconds,
                ["picture"] = result.PlanText,
            };
        }

        if (result.PolicyCost is { } cost)
        {
            json["policyCost"] = new JsonObject
            {
                ["mean"] = cost.Mean,
                ["standardError"] = cost.StandardError,
                ["rollouts"] = cost.Rollouts,
                ["failedRollouts"] = cost.FailedRollouts,
            };
            json["regret"] = errors.RegretOf(result);
        }
    }

    private static JsonObject Add(JsonObject json, IEnumerable<Figure> figures)
    {
        foreach (Figure figure in figures)
        {
            json.TryAdd(figure.Name, figure.IsMatrix ? Matrix(figure.Rows) : Vector(figure.Rows[0]));
        }

        return json;
    }

    private static JsonObject ObjectOf<T>(IReadOnlyDictionary<string, T> values, Func<T, JsonNode?> convert) =>
        new(values.Select(pair => KeyValuePair.Create(pair.Key, convert(pair.Value))));

    private static JsonArray Matrix(IEnumerable<double[]> rows) => new([.. rows.Select(Vector)]);

    private static JsonArray Vector(double[] values) => new([.. values.Select(value => Number(value))]);

    private static JsonArray States(int[] states) => new([.. states.Select(state => JsonValue.Create(state))]);

    private static JsonValue? Number(double? value) =>
        value is { } number && double.IsFinite(number) ? JsonValue.Create(number) : null;

    private static JsonObject Point(TimedPoint point) => new()
    {
        ["iteration"] = point.Iteration,
        ["seconds"] = point.Seconds,
        ["residual"] = point.Residual,
        ["logZ"] = point.LogZ,
        ["innerIterations"] = point.InnerIterations,
    };
}
