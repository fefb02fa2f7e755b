using System.Reflection;
using System.Text.Json;
using System.Text.Json.Serialization;
using KLBench.Harness;

namespace KLBench.Tests;

/// <summary>What passes between the harness and a worker.</summary>
public class WireTests
{
    private static readonly JsonSerializerOptions Json =
        new() { NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals };

    private static readonly Report Full = new(Stage.Steering, new RunResult
    {
        Status = SolveStatus.NotConverged,
        FirstStatus = SolveStatus.Timeout,
        Views = Views.Chain | Views.FactorGraph,
        Message = "λ → ∞\n𝒵",
        LogZ = double.NegativeInfinity,
        LogZUpper = double.Epsilon,
        Iterations = -3,
        Usage = new Usage(0.1, 1.0 / 3, long.MaxValue, 0),
        Diagnostics = new SortedDictionary<string, double> { ["b"] = double.NaN, ["a"] = -0.0 },
        Marginals = new List<double[]> { new[] { 0.25, 0.75 }, Array.Empty<double>(), new double[20_000] },
        Observed = new List<int> { 4, 1 },
        Evidence = new Dictionary<int, int> { [7] = 0 },
        Readouts = [new Figure("mean", [[1]], IsMatrix: true) { ColumnNames = [["x"]] }],
        Pictures = [new Picture("p", "", "x", "y") { Layers = [new PictureLayer("path", [1, 2], [3, 4], Mark.Star)] }],
    })
    { IsSpoiled = true };

    [Fact]
    public void Records_arrive_as_they_were_sent()
    {
        Report[] sent = [Full, new Report(Stage.Done, new RunResult { Status = SolveStatus.Converged })];

        Assert.Equal(JsonSerializer.Serialize(sent, Json), JsonSerializer.Serialize(Receive(Bytes(sent)), Json));
    }

    [Fact]
    public void A_record_that_breaks_off_is_left_out()
    {
        var (one, two) = (Bytes(Full).Length, Bytes(Full, Full));

        Assert.All(Enumerable.Range(0, 400).Append(one / 2).Append(one - 1), more => Assert.Single(Receive(two[..(one + more)])));
    }

    /// <summary>A field that is usually null would otherwise fail only in the rare run that sets it.</summary>
    [Theory]
    [InlineData(typeof(Report))]
    [InlineData(typeof(RunSpec))]
    public void Every_field_has_a_type_that_can_be_sent(Type root)
    {
        Type[] plain = [typeof(string), typeof(bool), typeof(int), typeof(long), typeof(double)];
        Type[] containers = [typeof(Nullable<>), typeof(IReadOnlyList<>), typeof(IReadOnlyDictionary<,>)];
        var open = new Stack<Type>([root]);
        while (open.TryPop(out var type))
        {
            Type[] parts = type switch
            {
                _ when type.IsEnum || plain.Contains(type) => [],
                { IsArray: true } => [type.GetElementType()],
                { IsGenericType: true } when containers.Contains(type.GetGenericTypeDefinition()) => type.GenericTypeArguments,
                _ => FieldsOfOwn(type),
            };
            Array.ForEach(parts, open.Push);
        }
    }

    private static Type[] FieldsOfOwn(Type type)
    {
        Assert.StartsWith("KLBench", type.Namespace);
        Assert.True(type.IsSealed && (type.IsValueType || type.BaseType == typeof(object)), type.Name);
        return [.. type.GetFields(BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic).Select(f => f.FieldType)];
    }

    private static byte[] Bytes(params Report[] reports)
    {
        using var stream = new MemoryStream();
        Array.ForEach(reports, report => Wire.Send(stream, report));
        return stream.ToArray();
    }

    private static List<Report> Receive(byte[] bytes)
    {
        List<Report> reports = [];
        Wire.Receive<Report>(new MemoryStream(bytes), reports.Add);
        return reports;
    }
}
