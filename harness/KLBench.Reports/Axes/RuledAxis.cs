using OxyPlot;
using OxyPlot.Axes;

namespace KLBench.Reports;

/// <summary>The library's axis, with a ruler's range and ticks. It asks for the ticks once it knows its length.</summary>
internal sealed class RuledAxis : LinearAxis
{
    private readonly Ruler ruler;

    public RuledAxis(Ruler ruler, AxisPosition position)
    {
        this.ruler = ruler;
        SetUp(this, ruler, position);
    }

    public override void GetTickValues(
        out IList<double> majorLabelValues, out IList<double> majorTickValues, out IList<double> minorTickValues)
    {
        (majorTickValues, minorTickValues) = TakeTicks(this, ruler);
        majorLabelValues = majorTickValues;
    }

    private static void SetUp(Axis axis, Ruler ruler, AxisPosition position)
    {
        (axis.Minimum, axis.Maximum, axis.Position) = (ruler.Low, ruler.High, position);
        (axis.MajorTickSize, axis.MinorTickSize, axis.TicklineColor) = (5, 2.5, Frame.Ink);
        (axis.AxisTickToLabelDistance, axis.AxisTitleDistance) = (3, 10);
        axis.ExtraGridlines = ruler.Break is { } cut ? [cut] : [];
        (axis.ExtraGridlineColor, axis.ExtraGridlineStyle) = (OxyColors.Gray, LineStyle.Dash);
    }

    private static (double[] Major, double[] Minor) TakeTicks(Axis axis, Ruler ruler)
    {
        // A trial layout is far taller than any figure, and needs no more ticks than the tallest.
        double length = Math.Clamp(Math.Abs(axis.Transform(ruler.High) - axis.Transform(ruler.Low)), 1, 4000);
        Tick[] ticks = ruler.Ticks(new AxisRoom(length, axis.PlotModel.DefaultFontSize, axis.IsVertical() || axis.Angle != 0));
        axis.LabelFormatter = place => Array.Find(ticks, tick => tick.Place == place).Label ?? "";
        ILookup<bool, double> places = ticks.ToLookup(tick => tick.Label.Length > 0, tick => tick.Place);
        return ([.. places[true]], [.. places[false]]);
    }

    /// <summary>The same for the bar that explains a picture's shades.</summary>
    public sealed class OfShades : LinearColorAxis
    {
        private readonly Ruler ruler;

        public OfShades(Ruler ruler)
        {
            this.ruler = ruler;
            SetUp(this, ruler, AxisPosition.Right);

            // The library makes the bar as wide as its ticks are long.
            (MajorTickSize, AxisDistance) = (12, 8);
        }

        public override void GetTickValues(
            out IList<double> majorLabelValues, out IList<double> majorTickValues, out IList<double> minorTickValues)
        {
            (majorTickValues, minorTickValues) = TakeTicks(this, ruler);
            majorLabelValues = majorTickValues;
        }
    }
}
