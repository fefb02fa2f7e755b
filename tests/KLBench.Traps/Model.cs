namespace KLBench.Traps;

/// <summary>A model in the UAI format.</summary>
internal sealed class Model
{
    private readonly List<int> sizes = [];
    private readonly List<(int[] Scope, double[] Weights)> factors = [];

    public int[] AddVariables(int count, int size)
    {
        sizes.AddRange(Enumerable.Repeat(size, count));
        return [.. Enumerable.Range(sizes.Count - count, count)];
    }

    public void Add(int[] scope, Func<int[], double> logWeight)
    {
        IEnumerable<int[]> all = scope.Aggregate((IEnumerable<int[]>)[[]], (before, variable) =>
            from states in before from state in Enumerable.Range(0, sizes[variable]) select (int[])[.. states, state]);
        factors.Add((scope, [.. all.Select(logWeight).Select(Math.Exp)]));
    }

    /// <summary>The variables are numbered anew, so that their order gives nothing away.</summary>
    public IEnumerable<string> Lines(Dice dice)
    {
        int[] numbers = dice.Shuffled(sizes.Count);
        return
        [
            "MARKOV",
            $"{sizes.Count}",
            string.Join(' ', sizes.Zip(numbers).OrderBy(pair => pair.Second).Select(pair => pair.First)),
            $"{factors.Count}",
            .. factors.Select(factor => $"{factor.Scope.Length} {string.Join(' ', factor.Scope.Select(old => numbers[old]))}"),
            .. factors.Select(factor => $"{factor.Weights.Length} {string.Join(' ', factor.Weights)}"),
        ];
    }
}
