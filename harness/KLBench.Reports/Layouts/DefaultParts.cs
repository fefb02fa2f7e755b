using KLBench.Harness;

namespace KLBench.Reports;

/// <summary>The tables and figures that suit an experiment: a summary, and a few of each for every problem.</summary>
internal static class DefaultParts
{
    private const int MostAxes = 4;

    public static IEnumerable<TableSpec> Tables(IReadOnlyList<RunRecord> records)
    {
        yield return new TableSpec("summary", ["solver"]) { Caption = "All instances." };
        foreach (Block block in Blocks(records))
        {
            yield return new TableSpec(block.Name, [.. block.Axes, "solver"])
            {
                Caption = $"{block.Title}.",
                Scope = block.Holds,
            };
        }
    }

    public static IEnumerable<ChartSpec> Charts(IReadOnlyList<RunRecord> records)
    {
        Block[] blocks = Blocks(records);
        foreach (Block block in blocks)
        {
            IEnumerable<ChartSpec> sweeps =
                from axis in block.Axes.Take(MostAxes)
                from measure in (string[])["cpuSeconds", "absLogZError"]
                select new ChartSpec($"{measure}-{axis}", ChartKind.Sweep) { X = axis, Y = measure };
            ChartKind[] kinds = [ChartKind.Trace, ChartKind.ErrorTime, ChartKind.Solved, ChartKind.Profile];
            foreach (ChartSpec chart in sweeps.Concat(kinds.Select(kind => new ChartSpec(Names.Of(kind), kind))))
            {
                yield return chart with
                {
                    Name = $"{block.Name}-{chart.Name}",
                    Caption = $"{block.Title}.",
                    Scope = block.Holds,
                    IsOptional = true,
                };
            }
        }

        foreach (ChartKind kind in blocks.Length > 1 ? (ChartKind[])[ChartKind.Solved, ChartKind.Profile] : [])
        {
            yield return new ChartSpec(Names.Of(kind), kind) { Caption = "All problems.", IsOptional = true };
        }
    }

    /// <summary>The runs of each problem and each set of parameters given to it.</summary>
    private static Block[] Blocks(IReadOnlyList<RunRecord> records)
    {
        static string KeyOf(RunRecord record) => string.Join('\0', record.Run.Cell.Keys.Prepend(record.Run.Problem));

        return [.. records.GroupBy(KeyOf).Select(runs =>
        {
            RunRecord first = runs.First();
            ILookup<bool, Field> varying = first.Run.Cell.Keys.Select(Field.Parameter).ToLookup(field => field.VariesIn(runs));
            string title = string.Join(' ', varying[false].Prepend(Field.Problem).Select(field => field.Describe(first)));
            return new Block(
                first.Run.Problem, title, [.. varying[true].Select(field => field.Name)], record => KeyOf(record) == runs.Key);
        })];
    }

    private sealed record Block(string Name, string Title, string[] Axes, Func<RunRecord, bool> Holds);
}
