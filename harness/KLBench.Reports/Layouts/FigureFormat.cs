using System.Globalization;
using KLBench.Formats;
using KLBench.Harness;

namespace KLBench.Reports;

internal enum LegendPlace
{
    Above,
    Below,
    Right,
    TopLeft,
    TopRight,
    BottomLeft,
    BottomRight,
    None,
}

/// <summary>How a figure is set on paper. Lengths are in TeX's points.</summary>
internal sealed record FigureFormat
{
    private static readonly (string Name, double Points)[] Units =
        [("pt", 1), ("in", 72.27), ("cm", 72.27 / 2.54), ("mm", 72.27 / 25.4)];

    public static string[] Keys { get; } = ["width", "height", "font-size", "legend"];

    /// <summary>Null for what suits the figure, as for <see cref="Height"/>.</summary>
    public double? Width { get; init; }

    public double? Height { get; init; }

    public double FontSize { get; init; } = 8;

    public LegendPlace Legend { get; init; }

    /// <summary>This format, with what a layout or one of its figures changes.</summary>
    /// <exception cref="InputException">A value is wrong; the message gives the line.</exception>
    public FigureFormat With(TomlTable block) => new()
    {
        Width = RunOptions.Read<double?>(block, "width", text => ReadWidth(text), Width),
        Height = RunOptions.Read<double?>(block, "height", text => Length("height", text, 50, 2000, "\"5cm\""), Height),
        FontSize = RunOptions.Read(block, "font-size", text => ReadFontSize(text), FontSize),
        Legend = RunOptions.Read(block, "legend", text => Names.Parse<LegendPlace>("legend", text), Legend),
    };

    private static double ReadWidth(string text) => text switch
    {
        "column" => FigureSize.Column,
        "page" => FigureSize.Page,
        _ => Length("width", text, 80, 2000, "\"column\", \"page\" or \"8cm\""),
    };

    private static double ReadFontSize(string text) =>
        Length("font-size", Field.AsNumber(text) is null ? text : $"{text}pt", 4, 24, "\"9pt\"");

    private static double Length(string key, string text, int least, int most, string example)
    {
        (string? unit, double points) = Array.Find(Units, unit => text.TrimEnd().EndsWith(unit.Name, StringComparison.Ordinal));
        double? length = unit is null ? null : points * Field.AsNumber(text.TrimEnd()[..^unit.Length]);
        return length >= least && length <= most
            ? length.Value
            : throw new InputException(string.Create(
                CultureInfo.InvariantCulture,
                $"{key} is '{text}', and must be from {least} to {most} pt, given in pt, mm, cm or in, such as {example}."));
    }
}
