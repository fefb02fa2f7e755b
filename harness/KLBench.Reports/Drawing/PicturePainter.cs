using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Series;

namespace KLBench.Reports;

/// <summary>Draws a problem's picture.</summary>
internal static class PicturePainter
{
    private const int ShadeCount = 64;

    // In multiples of the font's size: the widest name of a row, and the widest that leaves room in a column.
    private const double WidestRowName = 20;
    private const double WidestInColumn = 10;

    // Okabe and Ito's, without the yellow.
    private static readonly OxyColor[] Colours =
        [.. "#0072B2 #D55E00 #009E73 #CC79A7 #E69F00 #56B4E9 #000000".Split(' ').Select(OxyColor.Parse)];

    private static readonly OxyColor Darkest = OxyColor.FromRgb(25, 45, 75);

    // Under lines and marks the shades stay light.
    private static readonly OxyColor Backdrop = OxyColor.FromRgb(170, 170, 170);
    private static readonly OxyColor BetweenWalls = OxyColor.FromRgb(185, 190, 215);
    private static readonly OxyColor Wall = OxyColor.FromRgb(85, 85, 85);

    public static Sheet Paint(Picture picture, Layout layout)
    {
        (Ruler across, Ruler up) = RulersOf(picture);
        var frame = new Frame(layout.Format, up is NamedRuler { Width: > WidestInColumn } ? FigureSize.Page : FigureSize.Column);
        frame.Model.Title = picture.Title;
        frame.Model.Axes.Add(new RuledAxis(across, AxisPosition.Bottom) { Title = layout.Labels.OfField(picture.XLabel) });
        frame.Model.Axes.Add(new RuledAxis(up, AxisPosition.Left) { Title = layout.Labels.OfField(picture.YLabel) });
        if (picture.Shades.Count > 0)
        {
            AddShades(frame.Model, picture, layout.Labels.OfField(picture.ShadeLabel));
        }

        string[] names = [.. picture.Layers.Select(layer => layer.Name).Distinct()];
        var named = new HashSet<string>();
        foreach (PictureLayer layer in picture.Layers)
        {
            LineSeries series = Style(layer.Mark, Colours[Array.IndexOf(names, layer.Name) % Colours.Length]);
            series.Title = named.Add(layer.Name) ? frame.Entry(layout.Labels.OfField(layer.Name)) : null;
            series.Points.AddRange(layer.X.Zip(layer.Y, (x, y) => new DataPoint(x, y)));
            frame.Model.Series.Add(series);
        }

        return frame.Draw(width => PlotHeight(picture, width, frame.FontSize));
    }

    private static (Ruler Across, Ruler Up) RulersOf(Picture picture)
    {
        static LinearRuler Cells(int count) => new(-0.5, count - 0.5) { IsWhole = true };
        static LinearRuler Around(IEnumerable<double> values)
        {
            double[] finite = [.. values.Where(double.IsFinite)];
            return LinearRuler.Around(finite) with { IsWhole = finite.All(double.IsInteger) };
        }

        if (picture.Shades.Count == 0)
        {
            return (Around(picture.Layers.SelectMany(layer => layer.X)), Around(picture.Layers.SelectMany(layer => layer.Y)));
        }

        Ruler rows = picture.RowNames.Count > 0
            ? new NamedRuler(picture.RowNames, WidestRowName) { High = picture.Shades.Count - 0.5 }
            : Cells(picture.Shades.Count);
        return (Cells(picture.Shades[0].Length), rows);
    }

    /// <summary>A board's cells are square, and named rows get a line each, as far as a page allows.</summary>
    private static double PlotHeight(Picture picture, double width, double fontSize)
    {
        const double Tallest = 380 * Sheet.UnitsPerPoint;
        const double Flattest = 0.35;
        double aspect = (double)picture.Shades.Count / picture.Shades.ElementAtOrDefault(0)?.Length ?? 0;
        bool isBoard = picture.RowNames.Count == 0 && (aspect == 1 || picture.Shades.Any(row => row.Any(double.IsNaN)));
        double usual = Math.Max(0.62 * width, 1.22 * fontSize * picture.RowNames.Count);
        return Math.Min(Tallest, isBoard ? Math.Max(Flattest, aspect) * width : usual);
    }

    private static void AddShades(PlotModel model, Picture picture, string label)
    {
        double[] values = [.. picture.Shades.SelectMany(row => row).Where(double.IsFinite).DefaultIfEmpty()];
        (double least, double most) = (Math.Min(0, values.Min()), values.Max() > 0 ? values.Max() : 1);
        model.Axes.Add(new RuledAxis.OfShades(new LinearRuler(least, most) { IsWhole = most > 1 && values.All(double.IsInteger) })
        {
            Title = label,
            Palette = Shades(values.Length < picture.Shades.Sum(row => row.Length) ? BetweenWalls
                : picture.Layers.Count > 0 ? Backdrop : Darkest),
            InvalidNumberColor = Wall,
        });

        // White cells are left out, and neighbours of one shade are drawn as one, which keeps the file small.
        int ShadeOf(double value) => double.IsNaN(value) ? -1 : (int)((value - least) / (most - least) * ShadeCount);
        var cells = new RectangleSeries();
        foreach ((int row, double[] own) in picture.Shades.Index())
        {
            for (int start = 0, end = 0; start < own.Length; start = end)
            {
                end = start + own.Skip(start).TakeWhile(value => ShadeOf(value) == ShadeOf(own[start])).Count();
                var item = new RectangleItem(start - 0.5, end - 0.5, row - 0.5, row + 0.5, own[start]);
                cells.Items.AddRange(ShadeOf(own[start]) == 0 ? [] : [item]);
            }
        }

        model.Series.Add(cells);

        // Row 0 is at the top.
        (model.Axes[1].StartPosition, model.Axes[1].EndPosition) = (1, 0);
    }

    /// <summary>It darkens quickly at first, so that one block shows beside forty.</summary>
    private static OxyPalette Shades(OxyColor darkest) => new(Enumerable.Range(0, ShadeCount).Select(shade =>
    {
        var colour = OxyColor.Interpolate(OxyColors.White, darkest, Math.Sqrt(shade / (ShadeCount - 1.0)));
        return OxyColor.FromAColor(byte.MaxValue, colour);
    }));

    private static LineSeries Style(Mark mark, OxyColor colour)
    {
        LineSeries Marks(MarkerType type, double size, OxyColor fill) =>
            new()
            {
                Color = OxyColors.Transparent,
                MarkerType = type,
                MarkerSize = size,
                MarkerFill = fill,
                MarkerStroke = colour,
                MarkerStrokeThickness = 1.5,
            };

        return mark switch
        {
            Mark.Line => new LineSeries { Color = colour, StrokeThickness = 2.5 },
            Mark.Thread => new LineSeries { Color = OxyColor.FromAColor(130, colour), StrokeThickness = 0.8 },
            Mark.Circle => Marks(MarkerType.Circle, 4.5, OxyColors.White),
            Mark.Diamond => Marks(MarkerType.Diamond, 3, colour),
            Mark.LargeDiamond => Marks(MarkerType.Diamond, 7, colour),
            _ => Marks(MarkerType.Star, 6, colour),
        };
    }
}
