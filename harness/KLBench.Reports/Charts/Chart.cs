using KLBench.Harness;

namespace KLBench.Reports;

/// <summary>A figure as data.</summary>
internal sealed record Chart(string Name, string Caption, ChartAxis X, ChartAxis Y, Curve[] Curves)
{
    public bool IsStepped { get; init; }

    public bool IsEmpty => !Curves.Any(curve => curve.Points.Any(point => double.IsFinite(point.Y.Value)));

    public void WriteCsv(TextWriter text)
    {
        object?[] Row(Curve curve, ChartPoint point) =>
        [
            curve.Name, X.Categories.Count > 0 ? X.Categories[(int)point.X] : point.X, point.Y.Value,
            point.Y.Confidence > 0 ? point.Y.Low : null, point.Y.Confidence > 0 ? point.Y.High : null, point.Y.Count,
            point.Failures,
        ];
        Csv.Write(
            text,
            ["series", X.Title, Y.Title, "low", "high", "count", "failures"],
            Curves.SelectMany(curve => curve.Points.Select(point => Row(curve, point))));
    }
}

internal sealed record ChartAxis(string Title, Scale Scale)
{
    /// <summary>For values that are not numbers: the name at each whole position.</summary>
    public IReadOnlyList<string> Categories { get; init; } = [];

    public bool IsShare { get; init; }
}

/// <param name="Name">Its entry in the legend.</param>
/// <param name="Points">In order of x.</param>
internal sealed record Curve(string Name, ChartPoint[] Points);

/// <param name="X">Where it lies.</param>
/// <param name="Y">Its value and error bar.</param>
/// <param name="Failures">The runs behind it that gave no answer.</param>
internal sealed record ChartPoint(double X, Estimate Y, int Failures = 0)
{
    public static ChartPoint At(double x, double y, int count = 1, int failures = 0) =>
        new(x, new Estimate(y, y, y, 0, count), failures);
}
