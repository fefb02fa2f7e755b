using System.Globalization;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Legends;

namespace KLBench.Reports;

/// <summary>What all figures share: the size on paper, the font, the titles and the legend around the plot.</summary>
internal sealed class Frame
{
    private const double SymbolLength = 34;

    // Less than this many times the font's size is no plot.
    private const double SmallestPlot = 4.5;

    private readonly FigureFormat format;

    /// <param name="format">What the layout asks for.</param>
    /// <param name="usualWidth">In points, if it asks for no width.</param>
    public Frame(FigureFormat format, double usualWidth)
    {
        this.format = format;
        Width = Sheet.UnitsPerPoint * (format.Width ?? usualWidth);
        FontSize = Sheet.UnitsPerPoint * format.FontSize;
        Model = new PlotModel
        {
            Culture = CultureInfo.InvariantCulture,
            DefaultFontSize = FontSize,
            TitleFontSize = FontSize,
            TitlePadding = 2,
            Padding = new OxyThickness(3),
            PlotAreaBorderColor = Ink,
            IsLegendVisible = format.Legend != LegendPlace.None,
            Legends = { NewLegend(format.Legend) },
        };
    }

    public static OxyColor Ink { get; } = OxyColor.FromRgb(70, 70, 70);

    public PlotModel Model { get; }

    public double Width { get; }

    public double FontSize { get; }

    /// <summary>An entry of the legend, in as many lines as it needs.</summary>
    public string Entry(string name)
    {
        double share = format.Legend switch { LegendPlace.Above or LegendPlace.Below => 1, LegendPlace.Right => 0.45, _ => 0.7 };
        return Lettering.Wrap(name, (share * Width) - SymbolLength - 20, FontSize);
    }

    /// <summary>Unless the layout fixes the height, the figure grows with its legend, and the plot keeps its shape.</summary>
    /// <param name="plotHeight">The height that suits the plot itself, given its width.</param>
    /// <exception cref="InputException">The size that was asked for leaves no room for the plot.</exception>
    public Sheet Draw(Func<double, double> plotHeight)
    {
        const int Rounds = 3;
        const double Ample = 1e6;
        (Axis Axis, string Title)[] titles = [.. Model.Axes.Select(axis => (axis, axis.Title ?? ""))];
        Model.Title = Lettering.Wrap(Model.Title ?? "", 0.65 * Width, FontSize);
        double height = Sheet.UnitsPerPoint * format.Height ?? Ample;
        Sheet sheet = Render(height);

        // Titles are wrapped to the plot's sides, which in turn depend on the titles.
        for (int round = 0; round < Rounds; round++)
        {
            OxyRect plot = Model.PlotArea;
            double wanted = format.Height is null ? plotHeight(plot.Width) : plot.Height;
            height = Math.Round(height + wanted - plot.Height);
            foreach ((Axis axis, string title) in titles)
            {
                double side = Math.Max(axis.IsHorizontal() ? plot.Width : wanted, SmallestPlot * FontSize);
                axis.Title = Lettering.Wrap(title, side + FontSize, FontSize);
            }

            sheet = Render(height);
        }

        // A report that asked for nothing is never refused.
        bool hasRoom = Math.Min(Model.PlotArea.Width, Model.PlotArea.Height) >= SmallestPlot * FontSize;
        return hasRoom || format == new FigureFormat()
            ? sheet
            : throw new InputException("The labels and the legend leave no room for the plot. "
                + "Give the figure more width or height, a smaller font-size, or legend = \"none\".");
    }

    private static Legend NewLegend(LegendPlace place)
    {
        bool isInRows = place is LegendPlace.Above or LegendPlace.Below;
        bool isOutside = isInRows || place == LegendPlace.Right;
        return new Legend
        {
            LegendPlacement = isOutside ? LegendPlacement.Outside : LegendPlacement.Inside,
            LegendOrientation = isInRows ? LegendOrientation.Horizontal : LegendOrientation.Vertical,
            LegendPosition = place switch
            {
                LegendPlace.Above => LegendPosition.TopCenter,
                LegendPlace.Below => LegendPosition.BottomCenter,
                LegendPlace.TopLeft => LegendPosition.LeftTop,
                LegendPlace.BottomLeft => LegendPosition.LeftBottom,
                LegendPlace.BottomRight => LegendPosition.RightBottom,
                _ => LegendPosition.RightTop,
            },
            LegendBackground = isOutside ? OxyColors.Undefined : OxyColor.FromAColor(170, OxyColors.White),
            LegendBorder = isOutside ? OxyColors.Undefined : OxyColors.Gray,
            AllowUseFullExtent = isInRows,
            LegendSymbolLength = SymbolLength,
            LegendItemSpacing = 10,
            LegendLineSpacing = 1,
            LegendPadding = isOutside ? 2 : 4,
            LegendMargin = isInRows ? 1 : 4,
        };
    }

    private Sheet Render(double height)
    {
        var sheet = new Sheet(Width, height);
        IPlotModel model = Model;
        model.Update(updateData: true);
        model.Render(sheet, new OxyRect(0, 0, Width, height));
        return Model.GetLastPlotException() is { } error ? throw new InvalidOperationException(error.Message, error) : sheet;
    }
}
