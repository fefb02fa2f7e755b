using System.Globalization;
using KLBench.Control;

namespace KLBench.Harness;

/// <summary>Asks a problem for its pictures, and makes them fit to store. A fault costs the pictures, and not the run.</summary>
internal static class Illustrator
{
    private const int MostNumbers = 100_000;

    public static RunResult AddPictures(RunResult result, View view)
    {
        Plan? plan = result.Plan;
        Outcome outcome = view.Outcome with
        {
            Plan = plan?.States ?? [],
            Actions = plan is { Actions.Count: > 0 } ? plan.Actions : view.Outcome.Actions,
        };
        try
        {
            return result with
            {
                Pictures = [.. view.Instance.Illustrate(outcome).Where(picture => SizeOf(picture) <= MostNumbers).Select(Tidy)],
            };
        }
        catch (Exception error)
        {
            return result with { Warnings = [.. result.Warnings, $"the problem drew no pictures: {error.Message}"] };
        }
    }

    private static long SizeOf(Picture picture) =>
        picture.Shades.Sum(row => (long)row.Length) + picture.Layers.Sum(layer => 2L * layer.X.Count);

    private static Picture Tidy(Picture picture)
    {
        bool isRagged = picture.Shades.Any(row => row.Length == 0 || row.Length != picture.Shades[0].Length)
            || picture.Layers.Any(layer => layer.X.Count != layer.Y.Count);
        return isRagged ? throw new InvalidDataException($"the lists in '{picture.Name}' differ in length.") : picture with
        {
            Shades = [.. picture.Shades.Select(row => Round(row, mayHaveWalls: true))],
            Layers = [.. picture.Layers.Where(layer => layer.X.Count > 0)
                .Select(layer => layer with { X = Round(layer.X), Y = Round(layer.Y) })],
        };
    }

    private static double[] Round(IEnumerable<double> values, bool mayHaveWalls = false) =>
        values.All(value => double.IsFinite(value) || (mayHaveWalls && double.IsNaN(value)))
            ? [.. values.Select(value =>
                double.Parse(value.ToString("g5", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture))]
            : throw new InvalidDataException("a number in a picture is not finite.");
}
