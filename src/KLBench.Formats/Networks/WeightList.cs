namespace KLBench.Formats;

/// <summary>A table's log weights in the order of the file, with the line of each.</summary>
internal sealed class WeightList(Place place)
{
    private readonly List<double> logs = [];
    private readonly List<(int First, int Line)> lines = [];

    public int Count => logs.Count;

    public double this[int index] => logs[index];

    public static WeightList Of(Place place, params ReadOnlySpan<double> logWeights)
    {
        var list = new WeightList(place);
        list.logs.AddRange(logWeights);
        return list;
    }

    public void Add(ReadOnlySpan<byte> token, Place at)
    {
        if (lines.Count == 0 || lines[^1].Line != at.Line)
        {
            lines.Add((logs.Count, at.Line));
        }

        logs.Add(Weights.ParseLog(token, at));
    }

    public Place PlaceOf(int index) =>
        lines.Count == 0 ? place : place with { Line = lines.FindLast(line => line.First <= index).Line };
}
