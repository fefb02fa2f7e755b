namespace KLBench.Problems.UserChain;

internal static class PlanText
{
    /// <summary>A line for each component. A long plan goes on in further bands of such lines.</summary>
    public static string Draw(List<Component> components, IReadOnlyList<double[]> states, int width)
    {
        const string Arrow = " > ";
        string[][] names =
            [.. states.Select(state => components.Zip(state, (component, value) => component.Names[(int)value]).ToArray())];
        int titleWidth = components.Count > 1 ? components.Max(component => component.Title.Length) + 2 : 0;

        // A letter outside ASCII may take two cells of a terminal.
        int stepWidth = Arrow.Length + names.Max(slice => slice.Max(name => name.Sum(letter => char.IsAscii(letter) ? 1 : 2)));
        int stepsPerBand = Math.Clamp((width - titleWidth) / stepWidth, 1, names.Length);
        string[][][] bands = [.. names.Chunk(stepsPerBand)];
        string Line(string[][] band, int index) => (titleWidth > 0 ? components[index].Title.PadRight(titleWidth) : "")
            + string.Join(Arrow, band.Select(slice => slice[index].PadRight(slice.Max(name => name.Length))))
            + (band == bands[^1] ? "" : Arrow.TrimEnd());
        return string.Join('\n', bands.SelectMany(band => components.Select((_, index) => Line(band, index))));
    }
}
