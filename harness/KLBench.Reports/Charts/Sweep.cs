using KLBench.Harness;

namespace KLBench.Reports;

/// <summary>A measure, or its derivative, against a field.</summary>
internal static class Sweep
{
    /// <exception cref="InputException">A field or the measure is unknown, or a derivative has no numbers to go by.</exception>
    public static Chart Make(ChartSpec spec, RunRecord[] records)
    {
        var measure = Catalogue.Named(spec.Y);
        var across = Field.Named(spec.X, records);
        records = [.. records.Where(record => across.Read(record).Length > 0)];
        Field[] asked = [across, .. spec.Series.Select(name => Field.Named(name, records))];
        Field[] series = Field.Separate(asked, records, measure.DependsOnMachine)[1..];
        string[] values = [.. records.Select(across.Read).Distinct()];
        bool isNumeric = values.All(value => Field.AsNumber(value) is not null);
        double Position(RunRecord record) =>
            isNumeric ? Field.AsNumber(across.Read(record)) ?? 0 : Array.IndexOf(values, across.Read(record));
        if (spec.Derivative > 0 && (!isNumeric || (spec.IsInverse && records.Any(record => Position(record) == 0))))
        {
            throw new InputException(
                $"A derivative needs {spec.X} to be a number{(spec.IsInverse ? " other than 0" : "")} in every run.");
        }

        Curve CurveOf(RunRecord[] runs)
        {
            IEnumerable<ChartPoint> points = spec.Derivative > 0
                ? Derivatives(spec, measure, runs, Position)
                : Levels(spec, measure, runs, Position);
            var curve = Curve.Of(series, runs, spec.Labels, points.OrderBy(point => point.X), measure.Header);
            string solver = spec.Labels.Describe(Field.Solver, runs[0]);
            string withSolver = series.Length > 0 ? $"{curve.Label}, {solver}" : solver;
            return across == Field.Solver ? curve with { Label = withSolver } : curve;
        }

        string[] pooled = [.. records.SelectMany(record => record.Run.Cell.Keys).Distinct()
            .Where(name => Field.Group([across, .. series], records).Any(Field.Parameter(name).VariesIn))];

        // Along an axis of solvers, each has a curve of one point, for the sake of its own colour and mark.
        Field[] apart = across == Field.Solver ? [.. series, across] : series;
        Curve[] curves = [.. Field.Group(apart, records).Select(CurveOf).Where(curve => curve.Points.Length > 0)];

        // An exact solver's line of zeros says nothing.
        Curve[] flat =
            measure is { Better: Better.Lower, IsResource: false } && spec.Derivative == 0 ? [.. curves.Where(IsRounding)] : [];
        flat = flat.Length < curves.Length && across != Field.Solver ? flat : [];
        string omitted = flat.Length > 0
            ? $" Left out, since it is within 1e-9 of zero: {string.Join("; ", flat.Select(curve => curve.Label))}."
            : "";
        return new Chart(
            spec.Name,
            Describe(spec, measure, pooled) + DescribeFailures(measure, records, curves) + omitted,
            new ChartAxis(spec.X, isNumeric ? spec.XScale : Scale.Linear)
            {
                Label = spec.Labels.OfField(spec.X),
                IsTried = isNumeric && spec.Derivative == 0,
                Categories = isNumeric ? [] : values,
                CategoryLabels = isNumeric ? [] : [.. values.Select(value => spec.Labels.OfValue(across, value))],
            },
            AxisOf(spec, measure),
            [.. curves.Except(flat)]);
    }

    private static ChartAxis AxisOf(ChartSpec spec, Measure measure)
    {
        Measure scaled = measure.Unit == Measure.Bytes && spec.Derivative == 0 ? measure.ScaledFor([]) : measure;
        return new ChartAxis(Title(spec, measure, spec.X), spec.YScale)
        {
            Label = Title(spec, spec.Labels.Rename(scaled), spec.Labels.OfField(spec.X)),
            Factor = scaled.Factor,
            IsShare = measure.IsShare && spec.Derivative == 0,
            Noise = spec.Derivative == 0 ? ChartAxis.NoiseOf(measure) : 0,
        };
    }

    private static bool HasFailed(Measure measure, RunRecord record) =>
        !record.Result.HasSolved || record.IsWrong
            || (!record.Result.IsAnswer && measure.Read(record) is double.PositiveInfinity);

    private static bool IsRounding(Curve curve) =>
        curve.Points.All(point => point is { Y: { Low: > -Measure.Noise, High: < Measure.Noise }, Failures: 0 });

    private static IEnumerable<ChartPoint> Levels(
        ChartSpec spec, Measure measure, RunRecord[] runs, Func<RunRecord, double> position) =>
        from cell in runs.GroupBy(position)
        let estimate = Estimate.Of(measure, [.. cell], spec.Statistic == Statistic.Mean)
        where estimate is not null
        select new ChartPoint(cell.Key, estimate, cell.Count(record => HasFailed(measure, record)));

    /// <summary>Divided differences along each instance, which is followed by its seed and its other settings.</summary>
    private static IEnumerable<ChartPoint> Derivatives(
        ChartSpec spec, Measure measure, RunRecord[] runs, Func<RunRecord, double> position)
    {
        double[] places = [.. runs.Select(position).Distinct().Order()];
        string Lineage(RunRecord record) =>
            FormattableString.Invariant(
                $"{record.Run.Seed} {record.Run.Solver} {string.Join(' ', record.Run.Cell.Where(pair => pair.Key != spec.X))}");
        Dictionary<double, double>[] instances = [.. runs.GroupBy(Lineage).Select(lineage => lineage.GroupBy(position)
            .ToDictionary(cell => cell.Key, cell => Estimate.Of(measure, [.. cell])?.Value ?? double.NaN))];
        for (int first = 0; first + spec.Derivative < places.Length; first++)
        {
            double[] window = places[first..(first + spec.Derivative + 1)];
            double[] slopes = [.. instances.Where(values => window.All(values.ContainsKey))
                .Select(values => Differentiate([.. window.Select(x => (spec.IsInverse ? 1 / x : x, values[x]))]))];
            int failures = slopes.Count(slope => !double.IsFinite(slope));
            double middle = window.Length == 3 ? window[1] : window[0] > 0 ? Math.Sqrt(window[0] * window[1]) : window.Average();
            if (slopes.Length > 0)
            {
                yield return failures > 0 ? ChartPoint.At(middle, double.PositiveInfinity, slopes.Length, failures)
                    : new ChartPoint(
                        middle, spec.Statistic == Statistic.Mean ? Estimate.OfMean(slopes) : Estimate.OfMedian(slopes));
            }
        }
    }

    private static double Differentiate(ReadOnlySpan<(double X, double Y)> points) => points.Length == 1
        ? points[0].Y
        : (points.Length - 1) * (Differentiate(points[1..]) - Differentiate(points[..^1])) / (points[^1].X - points[0].X);

    private static string Title(ChartSpec spec, Measure measure, string across)
    {
        string variable = spec.IsInverse ? $"(1/{across})" : across;
        return spec.Derivative switch
        {
            1 => $"d {measure.Header} / d {variable}",
            2 => $"d² {measure.Header} / d {variable}²",
            _ => measure.IsShare ? $"{measure.Header} (share)" : measure.Title,
        };
    }

    private static string Describe(ChartSpec spec, Measure measure, string[] pooled)
    {
        string statistic = measure.IsShare ? "Shares" : spec.Statistic == Statistic.Mean ? "Means" : "Medians";
        string range = statistic == "Medians" ? " (the range, for fewer than six)" : "";
        string over = pooled.Length > 0 ? $" and over {string.Join(", ", pooled.Select(spec.Labels.OfField))}" : "";
        string subject = spec is { Derivative: 0 } and ({ Caption: null } or { IsOptional: true })
            ? $" of {spec.Labels.Rename(measure).Header} against {spec.Labels.OfField(spec.X)},"
            : "";
        return $"{statistic}{subject} over instances{over}, with 95% intervals{range}.";
    }

    private static string DescribeFailures(Measure measure, RunRecord[] records, Curve[] curves)
    {
        string failures = Results.DescribeOthers(records.Where(record => HasFailed(measure, record)));
        ChartPoint[] touched = [.. curves.SelectMany(curve => curve.Points).Where(point => point.Failures > 0)];
        string hollow = touched.Any(point => double.IsFinite(point.Y.Value)) ? " A hollow mark includes some of them." : "";
        string lost = touched.Any(point => !double.IsFinite(point.Y.Value)) ? " A point that they decide is left out." : "";
        return failures.Length == 0 ? "" : $" Some runs failed ({failures}).{hollow}{lost}";
    }
}
