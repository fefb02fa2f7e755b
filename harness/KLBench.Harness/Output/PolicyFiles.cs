using KLBench.Control;
using KLBench.Formats;

namespace KLBench.Harness;

/// <summary>Where to write a chain solver's policy and cost-to-go; null for neither.</summary>
internal sealed record PolicyFiles(string? Policy, string? CostToGo)
{
    public void Write(PolicyTable table)
    {
        if (Policy is not null)
        {
            IEnumerable<object[]> rows = table.Moves()
                .Select(move => new object[] { move.Time, move.State, move.Next, move.Probability });
            OutputFile.WriteText(Policy, text => Csv.Write(text, ["time", "state", "next", "probability"], rows));
        }

        if (CostToGo is not null)
        {
            IEnumerable<object[]> rows = table.CostsToGo()
                .Select(entry => new object[] { entry.Time, entry.State, entry.Cost + 0 });
            OutputFile.WriteText(CostToGo, text => Csv.Write(text, ["time", "state", "costToGo"], rows));
        }
    }
}
