using System.Text.RegularExpressions;
using KLBench.Formats;
using KLBench.Harness;
using OxyPlot;

namespace KLBench.Reports;

/// <summary>What a layout says of a solver's look.</summary>
internal sealed record Style(OxyColor? Colour, Marker? Mark);

/// <summary>Reads the [styles] of a layout, and those of the house style.</summary>
internal static partial class StyleFile
{
    private const string HouseName = "house-style.toml";

    public static IReadOnlyDictionary<string, Style> House { get; } =
        Read(TomlFile.FromText(Resources.Text(HouseName), HouseName));

    /// <exception cref="InputException">A style is wrong; the message gives the line.</exception>
    public static Dictionary<string, Style> Read(TomlTable root) =>
        LayoutFile.Section(root, "styles").ToDictionary(entry => entry.Key, entry => ReadStyle(entry.Key, entry.Value));

    private static Style ReadStyle(string solver, TomlValue value)
    {
        TomlTable style = value as TomlTable
            ?? throw value.Place.Error($"the style of {solver} must look like {{ colour = \"#0072B2\", mark = \"square\" }}.");
        style.Allow("colour", "mark");
        return new Style(
            RunOptions.Read<OxyColor?>(style, "colour", text => ReadColour(text), null),
            RunOptions.Read<Marker?>(style, "mark", text => Names.Parse<Marker>("mark", text), null));
    }

    private static OxyColor ReadColour(string text) => Hexadecimal().IsMatch(text)
        ? OxyColor.Parse(text)
        : throw new InputException($"colour is '{text}', and must be # and six hexadecimal digits, such as \"#0072B2\".");

    [GeneratedRegex(@"^#[0-9A-Fa-f]{6}\z")]
    private static partial Regex Hexadecimal();
}
