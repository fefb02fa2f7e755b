namespace KLBench.Reports;

/// <summary>An axis whose whole places stand for names. If they cannot all fit, every second or third is shown.</summary>
/// <param name="Names">One for each place.</param>
/// <param name="WidestName">In multiples of the font's size. A wider name loses its middle.</param>
internal sealed record NamedRuler(IReadOnlyList<string> Names, double WidestName = 45) : Ruler(-0.5, Names.Count - 0.5)
{
    private static readonly int[] Lengths = [160, 80, 60, 40, 30, 20, 12, 8, 4, 2];

    private readonly string[] labels = [.. Names.Select(name => Shorten(name, WidestName))];

    /// <summary>That of its widest label, in multiples of the font's size.</summary>
    public double Width => labels.Max(label => Lettering.Room(label, 1));

    public bool FitsWhole(AxisRoom room) => labels.Length * labels.Max(room.Taken) <= room.Length;

    protected override IEnumerable<Tick[]> Choices(AxisRoom room)
    {
        // No more labels than this can be stacked.
        int first = Math.Clamp((int)(labels.Length * room.FontSize / room.Length), 1, labels.Length);
        for (int stride = first; stride < 2 * labels.Length; stride += 1 + (stride / 8))
        {
            yield return [.. Multiples(stride, 0, labels.Length - 1).Select(place => new Tick(place, labels[(int)place]))];
        }
    }

    private static string Shorten(string name, double widest) => Lengths.Select(longest => Lettering.Clean(name, longest))
        .FirstOrDefault(label => Lettering.Room(label, 1) <= widest) ?? "…";
}
