using System.Text.Json;
using KLBench.Formats;

namespace KLBench.Harness;

/// <summary>
/// index.json: the runs of the experiment as it last stood, in its order. Records of earlier builds and settings stay
/// in the folder, and this is what keeps them out of tables.
/// </summary>
internal sealed record Listing(int Format, string Name, IReadOnlyList<Listing.Row> Runs)
{
    private const string FileName = "index.json";

    public static Listing Of(Experiment experiment) =>
        new(StoredRecord.CurrentFormat, experiment.Name,
            [.. experiment.Runs.Select(run => new Row(run.Key, run.Identity.Solver))]);

    public static bool Exists(string folder) => File.Exists(Path.Combine(folder, FileName));

    /// <exception cref="InputException">The folder holds no results.</exception>
    public static Listing Read(string folder)
    {
        string path = Path.Combine(folder, FileName);
        try
        {
            Listing? listing = JsonSerializer.Deserialize(File.ReadAllBytes(path), HarnessJson.Default.Listing);
            return listing is { Format: > StoredRecord.CurrentFormat }
                ? throw new InputException($"{path} was written by a later version of KLBench. Upgrade to read it.")
                : listing is { Runs: { } runs } && runs.All(row => row is { Key.Length: 32, Solver: not null })
                    ? listing
                    : throw new JsonException();
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            throw new InputException(
                $"'{folder}' holds no results: it has no {FileName}. {Advise(folder)}", error);
        }
        catch (JsonException error)
        {
            throw new InputException($"{path} is damaged. Run the experiment again to rebuild it; no run is repeated.", error);
        }
    }

    public void Write(string folder) =>
        OutputFile.Write(
            Path.Combine(folder, FileName), stream => JsonSerializer.Serialize(stream, this, HarnessJson.Default.Listing));

    /// <summary>Each run's record under its present label, or null where it has none.</summary>
    public RunRecord?[] Load(RecordStore store)
    {
        RunRecord? Find(Row row) =>
            store.Find(row.Key) is { } record
                ? record with { Run = record.Run with { Solver = row.Solver }, Course = new(() => store.FindEstimates(row.Key)) }
                : null;
        try
        {
            return Namesakes.Separate([.. Runs.AsParallel().AsOrdered().Select(Find)]);
        }
        catch (AggregateException error)
        {
            throw error.InnerExceptions[0];
        }
    }

    /// <summary>The results are often one step away: the folder around a file, or one inside the folder.</summary>
    private static string Advise(string path)
    {
        IEnumerable<string> near = Directory.Exists(path)
            ? Directory.EnumerateDirectories(path, "*", new EnumerationOptions()).Order(StringComparer.Ordinal)
            : [Path.GetDirectoryName(path) ?? ""];
        return near.FirstOrDefault(folder => folder.Length > 0 && Exists(folder)) is { } found
            ? $"Did you mean '{found}'?"
            : "Give a folder that 'klbench run' wrote.";
    }

    internal sealed record Row(string Key, string Solver);
}
