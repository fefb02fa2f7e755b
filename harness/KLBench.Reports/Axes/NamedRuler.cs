namespace KLBench.Reports;

/// <summary>An axis whose whole places stand for names. If they cannot all fit, every second or third is shown.</summary>
internal sealed record NamedRuler(IReadOnlyList<string> Names) : Ruler(-0.5, Names.Count - 0.5)
{
    /// <summary>A longer name loses its middle.</summary>
    public int LongestName { get; init; } = 80;

    public bool FitsWhole(AxisRoom room) => Ticks(room).Length == Names.Count && Names.Count * Widest(room) <= room.Length;

    protected override IEnumerable<Tick[]> Choices(AxisRoom room) =>
        Enumerable.Range(1, Names.Count).Select(stride =>
            Multiples(stride, 0, Names.Count - 1).Select(place => new Tick(place, Label(Names[(int)place]))).ToArray());

    private string Label(string name) => Lettering.Clean(name, LongestName);

    private double Widest(AxisRoom room) => Names.Max(name => room.Taken(Label(name)));
}
