using KLBench.Formats;

namespace KLBench.Problems.UserChain;

/// <summary>R_α: a cost over some components, as a dense table. Every row that holds at a time adds to it.</summary>
internal sealed class CostTerm
{
    private const double MostEntries = 2e7;

    private readonly double[] usual;
    private readonly ILookup<int, (Times Times, double Cost)> timed;

    public CostTerm(int[] scope, IReadOnlyList<Component> components, IEnumerable<Row> rows, Place place)
    {
        Scope = scope;
        Sizes = [.. scope.Select(component => components[component].Names.Count)];
        double count = SizeLimits.CountStates(Sizes);
        usual = count <= MostEntries
            ? new double[(int)count]
            : throw place.Error("this cost has more than the limit of 20,000,000 joint states.");
        var later = new List<(int Entry, Row Row)>();
        foreach (Row row in rows)
        {
            int entry = scope.Zip(row.States).Aggregate(0, (index, cell) =>
                (index * components[cell.First].Names.Count) + components[cell.First].Names.Find(cell.Second, row.Place));
            LargestSize = double.IsPositiveInfinity(row.Value) ? LargestSize : Math.Max(LargestSize, Math.Abs(row.Value));
            Forbids |= double.IsPositiveInfinity(row.Value);
            usual[entry] += row.Times.HoldsAlways ? row.Value : 0;
            later.AddRange(row.Times.HoldsAlways ? [] : [(entry, row)]);
        }

        timed = later.ToLookup(pair => pair.Entry, pair => (pair.Row.Times, pair.Row.Value));
        FirstTimed = later.Where(pair => !pair.Row.Times.IsEnd).Select(pair => (Place?)pair.Row.Place).FirstOrDefault();
        HasEnd = later.Any(pair => pair.Row.Times.IsEnd);
    }

    public int[] Scope { get; }

    public int[] Sizes { get; }

    /// <summary>The joint states of its components.</summary>
    public int Count => usual.Length;

    /// <summary>The largest size of a cost that does not forbid its state.</summary>
    public double LargestSize { get; }

    public bool Forbids { get; }

    /// <summary>Whether it is the same at all times before the end.</summary>
    public bool IsStationary => FirstTimed is null;

    /// <summary>The first row that holds only at some times before the end.</summary>
    public Place? FirstTimed { get; }

    /// <summary>Whether some row holds only at the end.</summary>
    public bool HasEnd { get; }

    public double[] TableAt(int time, int horizon) =>
        [.. Enumerable.Range(0, usual.Length).Select(entry => At(entry, time, horizon))];

    /// <summary>For each of its components and each state of that one, the least cost over the states of the others.</summary>
    public double[][] LeastByState(int time, int horizon)
    {
        double[][] least = [.. Sizes.Select(size => Enumerable.Repeat(double.PositiveInfinity, size).ToArray())];
        for (int entry = 0; entry < usual.Length; entry++)
        {
            double cost = At(entry, time, horizon);
            for (int position = Sizes.Length - 1, rest = entry; position >= 0; position--)
            {
                (rest, int state) = Math.DivRem(rest, Sizes[position]);
                least[position][state] = Math.Min(least[position][state], cost);
            }
        }

        return least;
    }

    public double At(ReadOnlySpan<int> state, int time, int horizon)
    {
        int entry = 0;
        for (int position = 0; position < Scope.Length; position++)
        {
            entry = (entry * Sizes[position]) + state[Scope[position]];
        }

        return At(entry, time, horizon);
    }

    private double At(int entry, int time, int horizon)
    {
        double cost = usual[entry];
        foreach ((Times times, double extra) in timed.Count == 0 ? [] : timed[entry])
        {
            cost += times.Holds(time, horizon) ? extra : 0;
        }

        return cost;
    }
}
