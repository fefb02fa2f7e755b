using System.Security.Cryptography;
using System.Text;
using OxyPlot;

namespace KLBench.Reports;

/// <summary>Gives each of a report's solvers one colour and mark. They follow from its name, so other reports agree.</summary>
internal sealed class Looks
{
    // For solvers that no style names. The house style uses none of these.
    private static readonly OxyColor[] Spare =
        [.. "#332288 #999933 #882255 #17BECF #8C510A #AA4499 #808080 #66A61E".Split(' ').Select(OxyColor.Parse)];

    private static readonly Marker[] Markers = Enum.GetValues<Marker>();
    private static readonly double[]?[] Dashes = [null, [4, 2], [1, 1.5], [5, 1.5, 1, 1.5], [8, 2]];

    private readonly Dictionary<string, Look> bySolver = [];

    /// <param name="solvers">Their specs, such as <c>name:key=value</c>.</param>
    /// <param name="styles">The layout's, by spec or by name. They go before the house style.</param>
    public Looks(IEnumerable<string> solvers, IReadOnlyDictionary<string, Style> styles)
    {
        // Of a solver's variants, the first stands for its name.
        foreach (IGrouping<string, string> variants in solvers.Order(StringComparer.Ordinal).GroupBy(spec => spec.Split(':')[0]))
        {
            foreach ((int index, string spec) in variants.Index())
            {
                string key = index == 0 ? variants.Key : spec;
                Style? asked = styles.GetValueOrDefault(spec) ?? styles.GetValueOrDefault(key);
                Style? house = StyleFile.House.GetValueOrDefault(key);
                Look free = FirstFree(key);
                OxyColor colour = asked?.Colour ?? house?.Colour ?? free.Colour;
                bySolver[spec] = new Look(colour, asked?.Mark ?? house?.Mark ?? free.Marker);
            }
        }
    }

    /// <summary>One solver's several curves differ in their dashes, and where those do not suffice, in their shades.</summary>
    public Look[] Of(Chart chart)
    {
        string[] cases = [.. chart.Curves.Select(curve => curve.Case).Distinct()];
        bool hasSiblings = chart.Curves.CountBy(curve => curve.Solver ?? "").Any(count => count.Value > 1);
        bool isShaded = hasSiblings && cases.Length > 1 && (cases.Length > 2 || !chart.Curves.All(chart.Joins));
        Look LookOf(Curve curve, int index)
        {
            if (curve.Solver is null)
            {
                return Numbered(index);
            }

            int place = Array.IndexOf(cases, curve.Case);
            Look own = bySolver[curve.Solver] with { Dashes = Dashes[place % Dashes.Length] };
            return isShaded ? own with { Colour = Shade(own.Colour, place, cases.Length) } : own;
        }

        return [.. chart.Curves.Select(LookOf)];
    }

    /// <summary>The counts of colours and of marks are coprime, so every pair comes before any comes again.</summary>
    private static Look Numbered(int number) => new(Spare[number % Spare.Length], Markers[number % Markers.Length]);

    /// <summary>From a light shade of the colour to a dark one.</summary>
    private static OxyColor Shade(OxyColor colour, int place, int count)
    {
        OxyColor light = OxyColor.Interpolate(colour, OxyColors.White, colour == OxyColors.Black ? 0.65 : 0.35);
        OxyColor dark = OxyColor.Interpolate(colour, OxyColors.Black, 0.5);
        OxyColor mixed = OxyColor.Interpolate(light, dark, place / (count - 1.0));
        return OxyColor.FromAColor(byte.MaxValue, mixed);
    }

    /// <summary>The look that a name hashes to, or the next one that no other solver of this report could be taken for.</summary>
    private Look FirstFree(string name)
    {
        int start = SHA256.HashData(Encoding.UTF8.GetBytes(name))[0];
        Look[] looks = [.. Enumerable.Range(start, Spare.Length * Markers.Length).Select(Numbered)];
        return Array.Find(looks, look => bySolver.Values.All(taken => taken.Colour != look.Colour))
            ?? Array.Find(looks, look => !bySolver.ContainsValue(look))
            ?? looks[0];
    }
}
