using static System.FormattableString;

namespace KLBench.Formats;

/// <summary>
/// libDAI's .fg format: each factor lists its variables' labels and sizes, and its non-zero entries by an index in
/// which the first variable changes fastest. Variables are numbered by ascending label.
/// </summary>
internal static class DaiFormat
{
    public static ModelFormat Format { get; } = new([".fg"], Begins, Read) { Write = Write };

    public static ModelFile Read(TextFile file)
    {
        var tokens = new Tokens(file);
        int factorCount = tokens.NextInteger("the number of factors", 0, int.MaxValue);
        tokens.RequireRoom(2.0 * factorCount, Invariant($"{factorCount} factors"));
        var sizes = new Dictionary<int, int>();
        var limits = new SizeLimits();
        var labelled = new List<(int[] Labels, FactorTable Table)>();
        for (int factor = 0; factor < factorCount; factor++)
        {
            int[] labels = UaiFormat.ReadScope(tokens, int.MaxValue, "a variable's label");
            int[] factorSizes = Array.ConvertAll(labels, label => ReadSize(tokens, label, sizes, limits));

            // With the scope reversed, the file's indices are ours.
            labelled.Add(([.. labels.Reverse()], ReadTable(tokens, [.. factorSizes.Reverse()])));
        }

        int[] ascending = [.. sizes.Keys.Order()];
        IEnumerable<Factor> factors = labelled.Select(factor =>
            new Factor(Array.ConvertAll(factor.Labels, label => Array.BinarySearch(ascending, label)), factor.Table));
        return new ModelFile(new FactorGraph(ascending.Select(label => sizes[label]), factors), tokens.Finish())
        {
            HasLabelGaps = ascending.Length > 0 && ascending[^1] >= ascending.Length,
        };
    }

    public static void Write(TextWriter text, IReadOnlyList<int> sizes, IReadOnlyList<Factor> factors)
    {
        // A variable exists in this format only through a factor, and libDAI expects a factor to have a variable.
        IEnumerable<int> loners = Enumerable.Range(0, sizes.Count).Except(factors.SelectMany(factor => factor.Scope.ToArray()));
        Factor[] all =
        [
            .. factors.Select(factor => factor.Scope.IsEmpty && sizes.Count > 0 ? Constant(0, sizes, factor.Table) : factor),
            .. loners.Select(variable => Constant(variable, sizes, FactorTable.Dense([], [0]))),
        ];
        text.WriteLine(Invariant($"{all.Length}"));
        foreach (Factor factor in all)
        {
            FactorTable table = factor.Table;
            int[] entries =
                [.. Enumerable.Range(0, table.LogWeights.Length).Where(entry => double.IsFinite(table.LogWeights[entry]))];
            text.WriteLine(Invariant($"\n{factor.Scope.Length}"));
            text.WriteLine(string.Join(' ', factor.Scope.ToArray().Reverse()));
            text.WriteLine(string.Join(' ', table.Sizes.ToArray().Reverse()));
            text.WriteLine(Invariant($"{entries.Length}"));
            foreach (int entry in entries)
            {
                text.WriteLine(Invariant($"{table.IndexOf(entry)} {PlainFactors.Format(table.LogWeights[entry])}"));
            }
        }
    }

    /// <summary>The number of factors alone on a line, then the number of the first one's variables, and their labels.</summary>
    private static bool Begins(string opening) =>
        Opening.Lines(opening, word => word.StartsWith('#')).Take(4).ToArray()
            is [[_], [string count], var labels, var sizes] lines
            && lines.All(words => words.All(word => word.All(char.IsAsciiDigit)))
            && count == Invariant($"{labels.Length}")
            && labels.Length == sizes.Length;

    private static Factor Constant(int variable, IReadOnlyList<int> sizes, FactorTable scalar)
    {
        double logWeight = scalar.LogWeights is [double only] ? only : double.NegativeInfinity;
        return new Factor([variable], FactorTable.Dense([sizes[variable]], [.. Enumerable.Repeat(logWeight, sizes[variable])]));
    }

    private static int ReadSize(Tokens tokens, int label, Dictionary<int, int> sizes, SizeLimits limits)
    {
        int size = tokens.NextInteger("a variable's size", 1, int.MaxValue);
        if (sizes.TryAdd(label, size))
        {
            limits.AddVariable(size, tokens.Place);
        }

        return sizes[label] == size
            ? size
            : throw tokens.Place.Error(
                Invariant($"variable {label} has size {size} here, and {sizes[label]} in an earlier factor."));
    }

    private static FactorTable ReadTable(Tokens tokens, int[] sizes)
    {
        if (SizeLimits.CountStates(sizes) > SizeLimits.JointStates)
        {
            throw tokens.Place.Error("this factor has more than the limit of 1e18 joint states.");
        }

        long states = sizes.Aggregate(1L, (product, size) => product * size);
        long count = tokens.NextLong("the number of a table's entries", 0, states);
        tokens.RequireRoom(2.0 * count, "table");
        var indices = new long[count];
        var logWeights = new double[count];
        HashSet<long>? seen = null;
        for (int entry = 0; entry < count; entry++)
        {
            indices[entry] = tokens.NextLong("an entry's index", 0, states - 1);

            // Indices that ascend cannot repeat.
            seen ??= entry > 0 && indices[entry] <= indices[entry - 1] ? [.. indices.AsSpan(0, entry)] : null;
            if (seen?.Add(indices[entry]) == false)
            {
                throw tokens.Place.Error(Invariant($"entry {indices[entry]} is listed twice in this table."));
            }

            logWeights[entry] = tokens.NextLogWeight("an entry's weight");
        }

        return FactorTable.Sparse(sizes, indices, logWeights);
    }
}
