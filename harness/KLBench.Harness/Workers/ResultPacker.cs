namespace KLBench.Harness;

/// <summary>Lightens a result that is only to be stored, so that the harness's memory does not grow with the model.</summary>
/// <param name="folder">The worker's own temporary folder.</param>
internal sealed class ResultPacker(string folder)
{
    /// <summary>More marginals than this go to the harness as a file.</summary>
    public const int MostSent = 100_000;

    /// <summary>More standard errors than this are not kept, since a record holds them as text.</summary>
    private const int MostStandardErrors = 1_000_000;

    private IReadOnlyList<double[]>? written;

    public RunResult Pack(RunResult result)
    {
        static long Count(IReadOnlyList<double[]>? rows) => rows?.Sum(row => (long)row.Length) ?? 0;

        RunResult light = result with
        {
            Published = null,
            Variables = null,
            Evidence = null,
            StandardErrors = [.. result.StandardErrors.Where(figure => Count(figure.Rows) <= MostStandardErrors)],
        };
        return result.Marginals is { } rows && Count(rows) > MostSent && Write(rows, result.Observed) is { } path
            ? light with { Marginals = null, Observed = [], MarginalsPath = path }
            : light;
    }

    /// <summary>Null if there is no room for the file.</summary>
    private string? Write(IReadOnlyList<double[]> rows, IReadOnlyList<int> observed)
    {
        string path = Path.Combine(folder, "marginals.gz");
        try
        {
            if (written != rows)
            {
                using FileStream file = File.Create(path);
                new MarginalsFile(rows, observed).Write(file);
            }

            written = rows;
            return path;
        }
        catch (IOException)
        {
            return null;
        }
    }
}
