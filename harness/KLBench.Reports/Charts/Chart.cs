using KLBench.Harness;

namespace KLBench.Reports;

internal enum ChartForm
{
    /// <summary>Marks with error bars.</summary>
    Points,

    /// <summary>A line that holds each value until the next.</summary>
    Steps,

    /// <summary>A line through many points, with its intervals as a band.</summary>
    Course,

    /// <summary>A small mark for each instance, and a large one for their median.</summary>
    Cloud,
}

/// <summary>A figure as data.</summary>
internal sealed record Chart(string Name, string Caption, ChartAxis X, ChartAxis Y, Curve[] Curves)
{
    public ChartForm Form { get; init; }

    public FigureFormat Format { get; init; } = new();

    /// <summary>Whether it is shown only to a reader who asks for more.</summary>
    public bool IsFolded { get; init; }

    public bool IsEmpty => !Curves.Any(curve => curve.Points.Any(point => double.IsFinite(point.Y.Value)));

    /// <summary>Whether a curve is drawn as a line. One through two points would claim a trend that nobody measured.</summary>
    public bool Joins(Curve curve) => Form switch
    {
        ChartForm.Steps => true,
        ChartForm.Cloud => false,
        _ => X.Categories.Count == 0
            && curve.Points.Where(point => double.IsFinite(point.Y.Value)).DistinctBy(point => point.X).Count() > 2,
    };

    public void WriteCsv(TextWriter text)
    {
        object?[] Row(string series, ChartPoint point) =>
        [
            series, X.Categories.Count > 0 ? X.Categories[(int)point.X] : point.X, point.Y.Value,
            point.Y.Confidence > 0 ? point.Y.Low : null, point.Y.Confidence > 0 ? point.Y.High : null, point.Y.Count,
            point.Failures,
        ];
        IEnumerable<object?[]> points = Curves.SelectMany(curve => curve.Points.Select(point => Row(curve.Name, point)));
        IEnumerable<object?[]> medians = Curves.SelectMany(curve =>
            curve.Median is { } median ? [Row($"{curve.Name}, median", median)] : Array.Empty<object?[]>());
        Csv.Write(text, ["series", X.Title, Y.Title, "low", "high", "count", "failures"], points.Concat(medians));
    }
}

/// <param name="Title">Its column in the CSV.</param>
/// <param name="Scale">What was asked for.</param>
internal sealed record ChartAxis(string Title, Scale Scale)
{
    /// <summary>What is written along it.</summary>
    public string Label { get; init; } = Title;

    /// <summary>For values that are not numbers: the name at each whole position.</summary>
    public IReadOnlyList<string> Categories { get; init; } = [];

    public IReadOnlyList<string> CategoryLabels { get; init; } = [];

    public bool IsShare { get; init; }

    /// <summary>Whether its values are settings that the experiment tried.</summary>
    public bool IsTried { get; init; }

    /// <summary>Values of at most this size are drawn at 0.</summary>
    public double Noise { get; init; }

    /// <summary>Turns a value into the label's unit.</summary>
    public double Factor { get; init; } = 1;

    /// <summary>The axis of a measure in the catalogue.</summary>
    public static ChartAxis Of(string measure, Labels labels, Scale asked) =>
        Logarithmic(Catalogue.Named(measure).Title, asked) with
        {
            Label = labels.OfMeasure(measure),
            Noise = NoiseOf(Catalogue.Named(measure)),
        };

    public static double NoiseOf(Measure measure) => measure.WithoutNoise(double.Epsilon) == 0 ? Measure.Noise : 0;

    /// <summary>An axis in logarithms, unless something else was asked for.</summary>
    public static ChartAxis Logarithmic(string title, Scale asked) => new(title, asked == Scale.Auto ? Scale.Log : asked);

    public double Shown(double value) => Math.Abs(value) <= Noise ? 0 : value * Factor;
}

/// <param name="X">Where it lies.</param>
/// <param name="Y">Its value and error bar.</param>
/// <param name="Failures">The runs behind it that gave no answer.</param>
internal sealed record ChartPoint(double X, Estimate Y, int Failures = 0)
{
    public static ChartPoint At(double x, double y, int count = 1, int failures = 0) =>
        new(x, new Estimate(y, y, y, 0, count), failures);
}
