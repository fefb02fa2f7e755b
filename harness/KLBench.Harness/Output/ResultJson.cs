using System.Globalization;
using System.Text.Json.Nodes;

namespace KLBench.Harness;

/// <summary>The JSON object that scripts read from <c>solve --json</c>.</summary>
internal static class ResultJson
{
    public static JsonObject Create(SingleRun run)
    {
        RunResult result = run.Result;
        var json = new JsonObject
        {
            ["problem"] = result.Problem ?? run.Spec.Instance.Problem,
            ["parameters"] = ObjectOf(result.Parameters, text => text),
            ["seed"] = run.Spec.Instance.Seed,
            ["solver"] = run.Solver,
        };
        Dictionary<string, JsonNode?> parts = PartsOf(result);
        Add(json, parts, run, Catalogue.First);
        foreach ((string name, JsonNode? part) in parts)
        {
            json[name] = part;
        }

        // Fields added after the first release give way to a problem's own of the same name.
        Add(json, result.Readouts);
        Add(json, parts, run, Catalogue.Later);
        json.TryAdd("warnings", new JsonArray([.. result.Warnings.Select(warning => JsonValue.Create(warning))]));
        return json;
    }

    /// <summary>The arrays and objects that the result has. Some of the catalogue's columns go inside these.</summary>
    private static Dictionary<string, JsonNode?> PartsOf(RunResult result)
    {
        var parts = new Dictionary<string, JsonNode?>
        {
            ["log"] = result.Log,
            ["diagnostics"] = ObjectOf(result.Diagnostics, value => value),
            ["trace"] = new JsonArray([.. result.Trace.Select(Point)]),
        };
        if (result is { IsControl: false, Marginals: { } marginals })
        {
            parts["marginals"] = Matrix(marginals);
        }

        if (result.Variables is { } variables)
        {
            parts["variables"] = new JsonArray([.. variables.Select(Named)]);
            parts["observed"] = new JsonObject((result.Evidence ?? new Dictionary<int, int>()).Select(clamp =>
                KeyValuePair.Create(variables[clamp.Key].Name, (JsonNode?)variables[clamp.Key].States[clamp.Value])));
        }

        if (result.MostProbable is { } mostProbable)
        {
            parts["mostProbable"] = States(mostProbable);
        }

        if (result.Samples is { } samples)
        {
            parts["samples"] = new JsonArray([.. samples.Select(States)]);
        }

        if (result.Plan is { } plan)
        {
            var states = new JsonArray([.. plan.States.Select(Vector)]);
            parts["plan"] = new JsonObject { ["states"] = states, ["failure"] = plan.Failure, ["picture"] = result.PlanText };
        }

        if (result.PolicyCost is { } cost)
        {
            parts["policyCost"] = new JsonObject { ["rollouts"] = cost.Rollouts };
        }

        if (result.LogZStandardError is not null || result.StandardErrors.Count > 0)
        {
            parts["standardErrors"] = Add([], result.StandardErrors);
        }

        return parts;
    }

    private static void Add(JsonObject json, Dictionary<string, JsonNode?> parts, SingleRun run, IEnumerable<RunColumn> columns)
    {
        foreach (RunColumn column in columns.Where(column => column.Outputs.HasFlag(Outputs.Json)))
        {
            JsonNode? value = column.CellOf(run) switch
            {
                null => null,
                string text => text,
                bool flag => flag,
                object number => Number(Convert.ToDouble(number, CultureInfo.InvariantCulture)),
            };
            JsonObject? parent = column.JsonPlace is { } place ? parts.GetValueOrDefault(place.Parent) as JsonObject : json;
            parent?.TryAdd(column.JsonPlace?.Field ?? column.Name, value);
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

    private static JsonObject Named(NamedVariable variable) => new()
    {
        ["name"] = variable.Name,
        ["states"] = new JsonArray([.. variable.States.Select(state => JsonValue.Create(state))]),
    };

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
        ["logZLower"] = point.LogZLower,
        ["logZUpper"] = point.LogZUpper,
        ["innerIterations"] = point.InnerIterations,
    };
}
