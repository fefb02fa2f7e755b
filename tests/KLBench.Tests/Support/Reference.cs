using System.Text.Json.Nodes;

namespace KLBench.Tests;

/// <summary>An instance with answers from a separate log-domain program.</summary>
internal sealed record Reference(string Name, string Line, double? LogZ, Dictionary<string, double[]> Readouts)
{
    public static IReadOnlyList<Reference> All { get; } = [.. Read("blocks-world.jsonl"), .. Read("stag-hunt.jsonl")];

    /// <summary>20,000 to 1.7 million joint states, which is past where work is cut into chunks.</summary>
    public static IReadOnlyList<Reference> MidSize { get; } = [.. Read("mid-size.jsonl")];

    public Instance Instance => Product.Create(Line);

    public static Reference Named(string name) => All.Single(reference => reference.Name == name);

    public static TheoryData<string> Names(Func<Reference, bool> filter) =>
        [.. All.Where(filter).Select(reference => reference.Name)];

    public void AssertMatchedBy(string solver, double tolerance)
    {
        var (solution, readouts) = Instance.Solve(solver);
        Close.LogZ(LogZ, solution, tolerance);
        Assert.All(Readouts, expected => Close.Values(expected.Value, readouts[expected.Key], tolerance));
    }

    private static IEnumerable<Reference> Read(string file)
    {
        foreach (var json in File.ReadLines(Path.Combine(AppContext.BaseDirectory, "Data", file))
            .Select(line => JsonNode.Parse(line)))
        {
            var settings = json["parameters"].AsObject()
                .Select(pair => $"{pair.Key}={pair.Value.ToJsonString().Trim('[', ']', '"')}");
            var readouts = json["exact"].AsObject().Where(pair => pair.Value is JsonArray);
            yield return new Reference(
                (string)json["name"],
                string.Join(' ', settings.Prepend((string)json["problem"])),
                (double?)json["exact"]["logZ"],
                readouts.ToDictionary(pair => pair.Key, pair => Flatten(pair.Value).ToArray()));
        }
    }

    private static IEnumerable<double> Flatten(JsonNode node) =>
        node is JsonArray array ? array.SelectMany(Flatten) : [(double)node];
}
