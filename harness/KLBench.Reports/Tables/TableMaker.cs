using System.Globalization;
using KLBench.Harness;

namespace KLBench.Reports;

/// <summary>Groups runs into rows, and sums up each measure over each row.</summary>
internal static class TableMaker
{
    // The runtime's own use of time and memory varies by more than a smaller factor.
    private const double LeastLead = 1.02;

    // Which solver, and at what price.
    private static readonly string[] Foremost = ["absLogZError", "logZErrorAtLeast", "cpuSeconds", "regret", "planCost"];

    /// <exception cref="InputException">A field or a measure is unknown.</exception>
    public static Table Make(TableSpec spec, RunRecord[] records, Labels? labels = null)
    {
        labels ??= Labels.Default;
        Field[] asked = [.. spec.Rows.Select(name => Field.Named(name, records)).Prepend(spec.Grouping).OfType<Field>()];
        Measure[] measures = [.. spec.Columns?.Distinct().Select(Catalogue.Named) ?? Usual(asked, records)];
        Field[] fields = Field.Separate(asked, records, measures.Any(measure => measure.DependsOnMachine));
        RunRecord[][] groups = Field.Group(fields, records);
        measures = Array.ConvertAll(measures, measure => measure.ScaledFor(groups));
        Cell[][] columns = [.. measures.Select(measure => Fill(measure, fields, groups))];
        Cell[] Row(RunRecord[] group, int row) =>
        [
            .. fields.Select(field => CellOf(field, field.Read(group[0]), labels)),
            new(group.Length.ToString(CultureInfo.InvariantCulture)),
            .. columns.Select(column => column[row]),
            .. records.All(Results.IsPlainlyConverged)
                ? (Cell[])[]
                : [new(Results.DescribeOthers(group))],
        ];

        Cell[][] rows = [.. groups.Select(Row)];
        Column[] headers =
        [
            .. fields.Select(field => new Column(field.Name, labels.OfField(field.Name), ColumnRole.Field)),
            new("runs", "runs", ColumnRole.Runs),
            .. measures.Zip(columns, (measure, cells) => ColumnOf(measure, cells, labels, isChosen: spec.Columns is not null)),
            new("otherOutcomes", "other outcomes", ColumnRole.Outcomes),
        ];
        string caption = spec.Caption ?? $"By {string.Join(", ", spec.Rows.Select(labels.OfField))}.";
        return new Table(spec.Name, caption, headers[..rows[0].Length], rows)
        {
            Notes = [.. TableNotes.Of(measures, columns, groups, fields, asked)],
            IsFolded = spec.IsFolded,
        };
    }

    /// <summary>The rows that differ in nothing but the solver.</summary>
    public static IEnumerable<IEnumerable<RunRecord[]>> Rivals(Field[] fields, RunRecord[][] groups) =>
        groups.GroupBy(group =>
            string.Join('\0', fields.Where(field => field != Field.Solver).Select(field => field.Read(group[0]))));

    /// <summary>Costs of different problems, or of different sizes, have no common scale.</summary>
    private static IEnumerable<Measure> Usual(Field[] fields, RunRecord[] records)
    {
        bool poolsCells = Field.Group(fields, records)
            .Any(group => group.DistinctBy(record => record.Run.CellName()).Skip(1).Any());
        return Catalogue.Usual(records).Where(measure => !(measure.Digits == Digits.Decimals && poolsCells));
    }

    private static Cell CellOf(Field field, string value, Labels labels) => new(labels.OfValue(field, value)) { Raw = value };

    /// <summary>Chosen measures rank in their order. A share is last: it is whole, in the outcomes, or always kept.</summary>
    private static Column ColumnOf(Measure measure, Cell[] cells, Labels labels, bool isChosen)
    {
        string title = labels.Rename(measure).Title;
        int place = isChosen ? -1 : Array.IndexOf(Foremost, measure.Name);
        int rank = place >= 0 ? place : Foremost.Length;
        return new Column(measure.Name, title, ColumnRole.Measure)
        {
            Rank = measure.IsShare ? int.MaxValue : rank,
            CountsFailures = measure.IsShare && measure.Task != RunTask.Estimating && cells.Any(cell => cell.Estimate?.Value < 1),
        };
    }

    private static Cell[] Fill(Measure measure, Field[] fields, RunRecord[][] groups)
    {
        HashSet<RunRecord[]> winners =
            [.. Rivals(fields, groups).Select(rivals => Winner(measure, [.. rivals])).OfType<RunRecord[]>()];
        Cell[] cells = [.. groups.Select(group =>
            new Cell("") { Estimate = Estimate.Of(measure, group), IsBest = winners.Contains(group) })];
        return [.. cells.Zip(groups, (cell, group) => Describe(cell, measure, group))];
    }

    /// <summary>Rounding noise wins no instance, and a lead in the median that the printed digits do not show is none.</summary>
    private static RunRecord[]? Winner(Measure measure, RunRecord[][] rivals)
    {
        Measure quiet = measure with { Value = run => measure.Value(run) is { } value ? measure.WithoutNoise(value) : null };
        if (SignTest.Winner(quiet, rivals) is not { } winner)
        {
            return null;
        }

        double? Shown(RunRecord[] runs) =>
            Estimate.Of(measure, runs) is { } estimate ? measure.WithoutNoise(estimate.Value) : null;

        double best = Shown(winner) ?? 0;
        bool IsLevel(double other) => measure.IsShare
            ? other == best
            : measure.Format(other) == measure.Format(best) || (measure.IsResource && other < LeastLead * best);

        return rivals.Where(runs => runs != winner).Select(Shown).OfType<double>().Any(IsLevel) ? null : winner;
    }

    private static Cell Describe(Cell cell, Measure measure, RunRecord[] group)
    {
        string text = measure.Describe(group);
        if (cell.Estimate is not { } raw || measure.IsShare || text == TableNotes.OwnReference)
        {
            return cell with { Text = text };
        }

        (string low, string high) = (measure.Format(raw.Low), measure.Format(raw.High));
        string mark = raw.Confidence < Estimate.Level ? TableNotes.FewValues : "";
        string interval = raw.Confidence > 0 && low != high ? $"[{low}, {high}]{mark}" : "";
        int counted = group.Count(record => measure.Read(record) is not null);
        string count = counted < group.Length ? FormattableString.Invariant($"(n={counted})") : "";
        return cell with { Text = text, Interval = interval, Count = count };
    }
}
