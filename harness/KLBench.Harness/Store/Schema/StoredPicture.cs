namespace KLBench.Harness;

/// <summary>A picture of the solution, as data.</summary>
internal sealed record StoredPicture
{
    public required string Name { get; init; }

    public required string Title { get; init; }

    public required string XLabel { get; init; }

    public required string YLabel { get; init; }

    public required IReadOnlyList<double[]> Shades { get; init; }

    public required string ShadeLabel { get; init; }

    public required IReadOnlyList<string> RowNames { get; init; }

    public required IReadOnlyList<StoredLayer> Layers { get; init; }

    public static StoredPicture From(Picture source) => new()
    {
        Name = source.Name,
        Title = source.Title,
        XLabel = source.XLabel,
        YLabel = source.YLabel,
        Shades = source.Shades,
        ShadeLabel = source.ShadeLabel,
        RowNames = source.RowNames,
        Layers = [.. source.Layers.Select(StoredLayer.From)],
    };

    public Picture Restore() => new(Name, Title, XLabel, YLabel)
    {
        Shades = Shades,
        ShadeLabel = ShadeLabel,
        RowNames = RowNames,
        Layers = [.. Layers.Select(item => item.Restore())],
    };
}

/// <summary>Some of its points.</summary>
internal sealed record StoredLayer(string Name, IReadOnlyList<double> X, IReadOnlyList<double> Y, Mark Mark)
{
    public static StoredLayer From(PictureLayer source) => new(source.Name, source.X, source.Y, source.Mark);

    public PictureLayer Restore() => new(Name, X, Y, Mark);
}
