using KLBench.Harness;

namespace KLBench.Reports;

/// <summary>What a table's marks mean, and what a reader must know to trust its figures.</summary>
internal static class TableNotes
{
    public const string OwnReference = "ref.";
    public const string FewValues = "†";

    private const string Conflict = "CONFLICT:";
    private const string UnlikeInstances = "The solvers did not all run the same instances.";
    private const string Failed = "failed";
    private const string Intervals = "Medians over instances, with 95% intervals.";
    private const string Ranges = $"{FewValues} The range, since fewer than six values give no such interval.";

    public static IEnumerable<string> Of(
        Measure[] measures, Cell[][] columns, RunRecord[][] groups, Field[] fields, Field[] asked)
    {
        Cell[] cells = [.. columns.SelectMany(column => column)];
        bool Shows(string mark) => cells.Any(cell => (cell.Text + cell.Detail).Contains(mark, StringComparison.Ordinal));
        bool DiffersInInstances(IEnumerable<RunRecord[]> rivals) =>
            rivals.Select(group => group.Select(record => record.Run.Instance).ToHashSet())
                .Distinct(HashSet<string>.CreateSetComparer())
                .Skip(1)
                .Any();
        RunRecord[] records = [.. groups.SelectMany(group => group)];
        int conflicts =
            records.Where(record => record.Errors.Conflict is not null).DistinctBy(record => record.Run.Instance).Count();
        string[] caveats = [.. records.Select(record => record.Errors.ReferenceCaveat).OfType<string>().Distinct()];
        (bool Applies, string Note)[] notes =
        [
            (conflicts > 0,
                $"{Conflict} certain answers differ on {Figures.Count(conflicts)} of these instances, where none is scored."),
            (caveats.Length > 0, $"Some errors rest on a reference that is not certain. {string.Join(' ', caveats)}"),
            (Shows(OwnReference),
                $"{OwnReference}: the answer that the others are scored against, on most or all of these instances."),
            (records.Any(record => record.IsWrong),
                "Wrong: a finite log Z where Z = 0, or the answer that Z = 0 where it is not."),
            (measures.Any(measure => measure.Name == "solved"), Solving.Explain(records)),
            (Shows("["), Intervals),
            (Shows(FewValues), Ranges),
            (groups.Any(group => group.Any(record => !record.Result.IsAnswer)) || Shows(Failed),
                $"A run with no answer, an invalid plan or a failed rollout ranks last. "
                    + $"\"{Failed}\" stands where such a run decides the figure."),
            (records.Any(record => record.Result is { HasSolved: false, CountsAsEstimate: true, LogZ: not null }),
                "A run that a limit stopped is scored by its last estimate, and ranks last in time and memory."),
            (measures.Zip(columns).Any(column => HidesNoise(column.First, column.Second)),
                "A figure under 1e-9 in size is rounding noise, and is shown as 0."),
            (Shows("(n="), "(n=k): the figure rests on only k of the runs."),
            (cells.Any(cell => cell.IsBest),
                "Bold: better than every other solver, by sign tests on the same instances at p < 0.05."),
            (measures.Any(measure =>
                measure.Name == "cost"), "Cost is minus log Z as the solver estimates it, and can lie below the optimum."),
            (fields.Contains(Field.Machine) && !asked.Contains(Field.Machine),
                "The runs come from several kinds of machine, which are kept apart."),
            (TableMaker.Rivals(fields, groups).Any(DiffersInInstances), UnlikeInstances),
        ];
        return notes.Where(note => note.Applies).Select(note => note.Note);
    }

    /// <summary>Whether the table would mislead without the note, so that it is printed wherever the table is.</summary>
    public static bool IsWarning(string note) => note == UnlikeInstances || note.StartsWith(Conflict, StringComparison.Ordinal);

    /// <summary>The notes for a form of the table that shows no intervals.</summary>
    public static IEnumerable<string> WithoutIntervals(IEnumerable<string> notes) =>
        notes.Where(note => note != Ranges).Select(note => note == Intervals ? "Medians over instances." : note);

    private static bool HidesNoise(Measure measure, Cell[] cells) => cells
        .Where(cell => cell.Text != OwnReference)
        .Select(cell => cell.Estimate)
        .OfType<Estimate>()
        .SelectMany(estimate => (double[])[estimate.Value, estimate.Low, estimate.High])
        .Any(value => value != 0 && measure.WithoutNoise(value) == 0);
}
