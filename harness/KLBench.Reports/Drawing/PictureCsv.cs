using KLBench.Harness;

namespace KLBench.Reports;

/// <summary>Writes the numbers of a problem's picture.</summary>
internal static class PictureCsv
{
    public static void Write(TextWriter text, Picture picture)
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
                double.IsNaN(cell.Item) ? null : cell.Item,
            };
        IEnumerable<object?[]> points =
            from layer in picture.Layers.Index()
            from point in layer.Item.X.Zip(layer.Item.Y)
            select new object?[] { layer.Item.Name, layer.Index, point.First, point.Second, null };
        Csv.Write(text, ["series", "layer", picture.XLabel, picture.YLabel, "value"], shades.Concat(points));
    }
}
