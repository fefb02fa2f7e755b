using System.Globalization;

namespace KLBench.Harness;

/// <summary>Numbers for people to read, the same in every locale.</summary>
internal static class Figures
{
    public static string Count(double value) => Format(value, "#,0.#");

    /// <summary>A count with its noun, as in "1 run" and "2 runs".</summary>
    public static string Count(double value, string noun) => $"{Count(value)} {noun}{(value == 1 ? "" : "s")}";

    /// <summary>Four decimals, with no sign on what rounds to 0.</summary>
    public static string Fixed(double value) => Format(Math.Abs(value) < 5e-5 ? 0 : value, "F4");

    /// <summary>Three significant digits.</summary>
    public static string Short(double value) => Math.Abs(value) switch
    {
        0 => "0",
        double.PositiveInfinity => value > 0 ? "inf" : "-inf",
        < 1e-3 => Format(value, "0.0e0"),
        < 100 => Format(value, "G3"),
        _ => Format(value, "F0"),
    };

    /// <summary>Twelve significant digits.</summary>
    public static string Long(double value) => Format(value, "g12");

    public static string Duration(double seconds) => seconds switch
    {
        < 0.9995 => $"{Short(seconds * 1000)} ms",
        < 120 => $"{Short(seconds)} s",
        < 7200 => $"{Short(seconds / 60)} min",
        _ => $"{Short(seconds / 3600)} h",
    };

    private static string Format(double value, string format) => value.ToString(format, CultureInfo.InvariantCulture);
}
