using System.Globalization;
using KLBench.Harness;

namespace KLBench.Reports;

/// <summary>Groups runs into rows, and sums up each measure over each row.</summary>
internal static class TableMaker
{
    private const string Failed = "failed";
    private const string OwnReference = "ref.";
    private const string FewValues = "†";

    /// <exception cref="InputException">A field or a measure is unknown.</exception>
    public static Table Make(TableSpec spec, RunRecord[] records, Labels? labels = null)
    {
        labels ??= Labels.Default;
        Field[] asked = [.. spec.Rows.Select(name => Field.Named(name, records))];
        Measure[] measures = [.. spec.Columns?.Distinct().Select(Catalogue.Named) ?? Usual(asked, records)];
        Field[] fields = Field.Separate(asked, records, measures.Any(measure => measure.DependsOnMachine));
        RunRecord[][] groups = Field.Group(fields, records);
        measures = Array.ConvertAll(measures, measure => measure.ScaledFor(groups));
        Cell[][] columns = [.. measures.Select(measure => Fill(measure, fields, groups))];
        Cell[] Row(RunRecord[] group, int row) =>
        [
            .. fields.Select(field => new Cell(field.Read(group[0]))),
            new(group.Length.ToString(CultureInfo.InvariantCulture)),
            .. columns.Select(column => column[row]),
            .. records.All(Results.IsPlainlyConverged)
                ? (Cell[])[]
                : [new(Results.DescribeOthers(group))],
        ];

        Cell[][] rows = [.. groups.Select(Row)];
        Column[] headers =
        [
            .. fields.Select(field => new Column(field.Name, labels.OfField(field.Name))),
            new("runs", "runs"),
            .. measures.Select(measure => new Column(measure.Name, measure.Title, IsMeasure: true)),
            new("otherOutcomes", "other outcomes"),
        ];
        string caption = spec.Caption ?? $"By {string.Join(", ", spec.Rows)}.";
        return new Table(spec.Name, caption, headers[..rows[0].Length], rows)
        {
            Notes = [.. Explain(measures, columns, groups, fields, asked)],
            IsFolded = spec.IsFolded,
        };
    }

    /// <summary>Costs of different problems, or of different sizes, have no common scale.</summary>
    private static IEnumerable<Measure> Usual(Field[] fields, RunRecord[] records)
    {
        bool poolsCells = Field.Group(fields, records)
            .Any(group => group.DistinctBy(record => record.Run.CellName()).Skip(1).Any());
        return Catalogue.Usual(records).Where(measure => !(measure.Digits == Digits.Decimals && poolsCells));
    }

    /// <summary>The rows that differ in nothing but the solver.</summary>
    private static IEnumerable<IEnumerable<RunRecord[]>> Rivals(Field[] fields, RunRecord[][] groups) =>
        groups.GroupBy(group =>
            string.Join('\0', fields.Where(field => field != Field.Solver).Select(field => field.Read(group[0]))));

    private static Cell[] Fill(Measure measure, Field[] fields, RunRecord[][] groups)
    {
        HashSet<RunRecord[]> winners =
            [.. Rivals(fields, groups).Select(rivals => SignTest.Winner(measure, [.. rivals])).OfType<RunRecord[]>()];
        Cell[] cells = [.. groups.Select(group =>
            new Cell("") { Estimate = Estimate.Of(measure, group), IsBest = winners.Contains(group) })];
        return [.. cells.Zip(groups, (cell, group) => Describe(cell, measure, group))];
    }

    private static Cell Describe(Cell cell, Measure measure, RunRecord[] group)
    {
        string text = measure.Describe(group);
        if (cell.Estimate is not { } raw || measure.IsShare || text == OwnReference)
        {
            return cell with { Text = text };
        }

        (string low, string high) = (measure.Format(raw.Low), measure.Format(raw.High));
        string mark = raw.Confidence < Estimate.Level ? FewValues : "";
        string interval = raw.Confidence > 0 && low != high ? $"[{low}, {high}]{mark}" : "";
        int counted = group.Count(record => measure.Read(record) is not null);
        string count = counted < group.Length ? FormattableString.Invariant($" (n={counted})") : "";
        return cell with { Text = text, Detail = (interval + count).Trim() };
    }

    private static IEnumerable<string> Explain(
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
                $"CONFLICT: certain answers differ on {Figures.Count(conflicts)} of these instances, where none is scored."),
            (caveats.Length > 0, $"Some errors rest on a reference that is not certain. {string.Join(' ', caveats)}"),
            (Shows(OwnReference),
                $"{OwnReference}: the answer that the others are scored against, on most or all of these instances."),
            (records.Any(record => record.IsWrong),
                "Wrong: a finite log Z where Z = 0, or the answer that Z = 0 where it is not."),
            (Shows("["), "Medians over instances, with 95% intervals."),
            (Shows(FewValues), $"{FewValues} The range, since fewer than six values give no such interval."),
            (groups.Any(group => group.Any(record => !record.Result.IsAnswer)) || Shows(Failed),
                $"A run with no answer, an invalid plan or a failed rollout ranks last. "
                    + $"\"{Failed}\" stands where such a run decides the figure."),
            (records.Any(record => record.Result is { HasSolved: false, CountsAsEstimate: true, LogZ: not null }),
                "A run that a limit stopped is scored by its last estimate, and ranks last in time and memory."),
            (Shows("(n="), "(n=k): only k of the runs have this figure."),
            (cells.Any(cell => cell.IsBest),
                "Bold: better than every other solver, by sign tests on the same instances at p < 0.05."),
            (measures.Any(measure =>
                measure.Name == "cost"), "Cost is minus log Z as the solver estimates it, and can lie below the optimum."),
            (fields.Contains(Field.Machine) && !asked.Contains(Field.Machine),
                "The runs come from several kinds of machine, which are kept apart."),
            (Rivals(fields, groups).Any(DiffersInInstances), "The solvers did not all run the same instances."),
        ];
        return notes.Where(note => note.Applies).Select(note => note.Note);
    }
}
