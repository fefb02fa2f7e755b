using KLBench.Harness;

namespace KLBench.Reports;

/// <summary>The stored records of one experiment, as it last stood.</summary>
/// <param name="Name">The experiment's name.</param>
/// <param name="Records">The runs that have a record.</param>
/// <param name="Missing">The number that have none.</param>
/// <param name="Store">Has their traces and pictures.</param>
internal sealed record Results(string Name, RunRecord[] Records, int Missing, RecordStore Store)
{
    /// <summary>All of the experiment's, also where a filter leaves some out.</summary>
    public string[] Solvers { get; } = [.. Records.Select(Field.Solver.Read).Distinct()];

    /// <exception cref="InputException">The folder holds no records.</exception>
    public static Results Read(string folder, Action<string> warn)
    {
        var store = new RecordStore(folder, warn);
        var listing = Listing.Read(folder);
        RunRecord[] records = Audit.Apply([.. listing.Load(store).OfType<RunRecord>()]);
        return records.Length > 0
            ? new Results(listing.Name, records, listing.Runs.Count - records.Length, store)
            : throw new InputException($"'{folder}' has no records yet. Run its experiment first.");
    }

    /// <summary>The statuses other than converged, such as "2 timeout, 1 crashed".</summary>
    public static string DescribeOthers(IEnumerable<RunRecord> records) => string.Join(", ", records
        .Where(record => !IsPlainlyConverged(record))
        .OrderBy(record => record.Result.Status)
        .CountBy(record => record.Outcome)
        .Select(count => $"{Figures.Count(count.Value)} {count.Key}"));

    public static bool IsPlainlyConverged(RunRecord record) => record is { Result.Status: SolveStatus.Converged, IsWrong: false };
}
