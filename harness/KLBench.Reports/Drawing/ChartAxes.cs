using System.Globalization;
using OxyPlot;
using OxyPlot.Axes;

namespace KLBench.Reports;

/// <summary>Chooses an axis's scale, range and ticks.</summary>
internal static class ChartAxes
{
    // Values that span this factor get a log axis unasked.
    private const double WideSpan = 30;
    private const double Padding = 0.05;

    /// <param name="spec">What the chart asks for.</param>
    /// <param name="position">The side.</param>
    /// <param name="values">The points' values.</param>
    /// <param name="ends">The ends of their error bars.</param>
    public static Axis Make(ChartAxis spec, AxisPosition position, IEnumerable<double> values, IEnumerable<double> ends)
    {
        double[] finite = [.. values.Where(double.IsFinite)];
        double[] positive = [.. finite.Where(value => value > 0)];
        bool isWide = !spec.IsShare && positive.Length == finite.Length
            && positive.Concat(ends.Where(double.IsFinite)).Max() >= WideSpan * positive.Min();
        bool isLog = positive.Length > 0 && (spec.Scale == Scale.Log || (spec.Scale == Scale.Auto && isWide));
        double[] all = [.. finite.Concat(ends).Where(value => double.IsFinite(value) && (!isLog || value > 0))];
        Axis axis = spec.Categories.Count > 0 ? Categorical(spec.Categories)
            : isLog ? Logarithmic(all.Min(), all.Max())
            : spec.IsShare ? Linear(0, 1, [])
            : Linear(all.Min(), all.Max(), position == AxisPosition.Bottom ? finite : []);
        axis.Position = position;
        axis.Title = Canvas.Text(spec.Title);
        axis.AxisTitleDistance = 8;
        axis.MajorGridlineStyle = LineStyle.Solid;
        axis.MajorGridlineColor = OxyColor.FromRgb(232, 232, 232);
        axis.MinorTickSize = isLog ? 3 : 0;
        return axis;
    }

    public static string Label(double value) => Math.Abs(value) switch
    {
        0 => "0",
        < 1e-3 or >= 1e5 => value.ToString("0.###e0", CultureInfo.InvariantCulture),
        _ => value.ToString("g8", CultureInfo.InvariantCulture),
    };

    /// <summary>The names along an axis whose whole positions stand for them.</summary>
    public static Func<double, string> Namer(IReadOnlyList<string> names) =>
        position => position >= 0 && position < names.Count ? Canvas.Text(names[(int)Math.Round(position)], longest: 30) : "";

    private static LinearAxis Categorical(IReadOnlyList<string> names) => new()
    {
        Minimum = -0.5,
        Maximum = names.Count - 0.5,
        MajorStep = Math.Ceiling(names.Count / 30.0),
        MinorStep = 1,
        Angle = names.Count * Canvas.WidthOf(names) > 380 ? -90 : 0,
        LabelFormatter = Namer(names),
    };

    private static LinearAxis Linear(double low, double high, double[] positions)
    {
        double margin = high - low > 1e-9 * Math.Abs(high)
            ? Padding * (high - low)
            : Math.Max(0.1 * Math.Abs(high), high == 0 ? 1 : 0);
        double noise = 1e-9 * margin;
        return new LinearAxis
        {
            Minimum = low - margin,
            Maximum = high + margin,
            IntervalLength = 40,
            MinimumMajorStep = positions.Length > 0 && positions.All(double.IsInteger) ? 1 : 0,
            LabelFormatter = value => Label(Math.Abs(value) < noise ? 0 : value),
        };
    }

    private static LogarithmicAxis Logarithmic(double low, double high)
    {
        // At least one whole decade, so that there are two labels.
        double margin = Math.Pow(high / low, Padding);
        (low, high) = (low / margin, high * margin);
        bool isShort = Math.Floor(Math.Log10(high)) - Math.Ceiling(Math.Log10(low)) < 1;
        return new LogarithmicAxis
        {
            Minimum = isShort ? Math.Min(low, Math.Pow(10, Math.Floor(Math.Log10(low * margin)))) / 1.05 : low,
            Maximum = isShort ? Math.Max(high, Math.Pow(10, Math.Floor(Math.Log10(high / margin)) + 1)) * 1.05 : high,
            IntervalLength = 40,
            LabelFormatter = Label,
        };
    }
}
