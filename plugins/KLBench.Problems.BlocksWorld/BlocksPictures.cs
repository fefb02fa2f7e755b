namespace KLBench.Problems.BlocksWorld;

/// <summary>The panels of the paper's Figures 4 and 6: heights and actions against time.</summary>
internal static class BlocksPictures
{
    public static IEnumerable<Picture> Of(Outcome outcome, int stacks)
    {
        if (outcome.Plan.Count > 0)
        {
            yield return Heights("heights", "Heights along the plan", outcome.Plan);
        }

        if (outcome.Actions.Count > 0)
        {
            string[] directions = ["left", "stay", "right"];
            yield return new Picture("actions", "Probability of each action", "time", "stack and direction")
            {
                Shades = ByRow(outcome.Actions),
                ShadeLabel = "probability",
                RowNames = [.. from stack in Enumerable.Range(0, stacks) from way in directions
                    select FormattableString.Invariant($"{stack} {way}")],
            };
        }

        if (outcome.Marginals.Count > 0)
        {
            yield return Heights(
                "mean-heights", "Mean heights", [.. outcome.Marginals.Select(slice => Array.ConvertAll(slice, Mean))]);
        }
    }

    public static double Mean(double[] marginal) => marginal.Select((probability, height) => probability * height).Sum();

    private static Picture Heights(string name, string title, IReadOnlyList<double[]> byTime) =>
        new(name, title, "time", "stack") { Shades = ByRow(byTime), ShadeLabel = "blocks" };

    private static double[][] ByRow(IReadOnlyList<double[]> byTime) =>
        [.. Enumerable.Range(0, byTime[0].Length).Select(row => byTime.Select(slice => slice[row]).ToArray())];
}
