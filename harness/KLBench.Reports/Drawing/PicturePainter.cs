using KLBench.Harness;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;

namespace KLBench.Reports;

/// <summary>Draws a problem's picture as SVG, and writes its numbers.</summary>
internal static class PicturePainter
{
    private const int ShadeCount = 64;

    private static readonly OxyColor Darkest = OxyColor.FromRgb(25, 45, 75);

    // Under lines and marks the shades stay light.
    private static readonly OxyColor Backdrop = OxyColor.FromRgb(170, 170, 170);

    public static string Paint(Picture picture)
    {
        PlotModel model = Canvas.NewModel(LegendPosition.BottomCenter);
        model.Legends[0].LegendOrientation = LegendOrientation.Horizontal;
        model.Title = Canvas.Text(picture.Title);
        model.Axes.Add(new LinearAxis { Position = AxisPosition.Bottom, Title = Canvas.Text(picture.XLabel), MinorTickSize = 0 });
        model.Axes.Add(new LinearAxis { Position = AxisPosition.Left, Title = Canvas.Text(picture.YLabel), MinorTickSize = 0 });
        model.Axes[1].AxisTitleDistance = 8;
        (double width, double height) = picture.Shades.Count > 0 ? AddShades(model, picture) : (480, 260);
        string[] names = [.. picture.Layers.Select(layer => layer.Name).Distinct()];
        var named = new HashSet<string>();
        foreach (PictureLayer layer in picture.Layers)
        {
            LineSeries series = Style(layer.Mark, Canvas.Style(Array.IndexOf(names, layer.Name)).Colour);
            series.Title = named.Add(layer.Name) ? Canvas.Text(layer.Name) : null;
            series.Points.AddRange(layer.X.Zip(layer.Y, (x, y) => new DataPoint(x, y)));
            model.Series.Add(series);
        }

        double rowLabels = Canvas.WidthOf(picture.RowNames.Select(name => Canvas.Text(name, longest: 30)));
        return Canvas.ToSvg(model, width + 150 + rowLabels, height + 95 + (35 * Math.Ceiling(names.Length / 5.0)));
    }

    public static void WriteCsv(TextWriter text, Picture picture)
    {
        IEnumerable<object?[]> shades =
            from row in picture.Shades.Index()
            from cell in row.Item.Index()
            select new object?[]
            {
                picture.ShadeLabel,
                null,
                cell.Index,
                picture.RowNames.ElementAtOrDefault(row.Index) ?? (object)row.Index,
                cell.Item,
            };
        IEnumerable<object?[]> points =
            from layer in picture.Layers.Index()
            from point in layer.Item.X.Zip(layer.Item.Y)
            select new object?[] { layer.Item.Name, layer.Index, point.First, point.Second, null };
        Csv.Write(text, ["series", "layer", picture.XLabel, picture.YLabel, "value"], shades.Concat(points));
    }

    /// <summary>Returns the size that the cells need.</summary>
    private static (double Width, double Height) AddShades(PlotModel model, Picture picture)
    {
        (int rows, int columns) = (picture.Shades.Count, picture.Shades[0].Length);
        double[] values = [.. picture.Shades.SelectMany(row => row)];
        (double least, double most) = (Math.Min(0, values.Min()), values.Max() > 0 ? values.Max() : 1);
        model.Axes.Add(new LinearColorAxis
        {
            Position = AxisPosition.Right,
            Title = Canvas.Text(picture.ShadeLabel),
            Palette = Shades(picture.Layers.Count > 0 ? Backdrop : Darkest),
            Minimum = least,
            Maximum = most,
            MinorTickSize = 0,
            AxisTitleDistance = 8,
            LabelFormatter = ChartAxes.Label,
        });

        // White cells are left out, which keeps the file small.
        var cells = new RectangleSeries();
        cells.Items.AddRange(
            from row in picture.Shades.Index()
            from cell in row.Item.Index()
            where cell.Item - least > (most - least) / ShadeCount
            select new RectangleItem(cell.Index - 0.5, cell.Index + 0.5, row.Index - 0.5, row.Index + 0.5, cell.Item));
        model.Series.Add(cells);

        (Axis across, Axis down) = (model.Axes[0], model.Axes[1]);
        (across.Minimum, across.Maximum, across.MinimumMajorStep) = (-0.5, columns - 0.5, 1);
        (down.Minimum, down.Maximum, down.MinimumMajorStep, down.StartPosition, down.EndPosition) = (-0.5, rows - 0.5, 1, 1, 0);
        down.IntervalLength = 20;
        if (picture.RowNames.Count > 0)
        {
            (down.MajorStep, down.LabelFormatter) = (Math.Ceiling(rows / 100.0), ChartAxes.Namer(picture.RowNames));
        }

        double height = Math.Clamp(rows * 15, 170, picture.RowNames.Count > 0 ? 1500 : 380);
        return rows == columns && picture.RowNames.Count == 0 ? (380, 380) : (Math.Clamp(columns * 40, 240, 560), height);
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
