using static System.FormattableString;

namespace KLBench.Formats;

/// <summary>The UAI competitions' format: sizes, scopes, then dense tables with the last variable changing fastest.</summary>
internal static class UaiFormat
{
    private const int SmallTable = 256;

    public static ModelFormat Format { get; } = new([".uai"], Begins, file => Read(file, hasLogs: false)) { Write = Write };

    /// <summary>toulbar2's variant, in which tables hold natural logs. Only its ending tells it apart.</summary>
    public static ModelFormat LogFormat { get; } = new([".LG"], Begins, file => Read(file, hasLogs: true));

    /// <summary>A count, and that many distinct variables.</summary>
    public static int[] ReadScope(Tokens tokens, int largest, string what)
    {
        var scope = new int[tokens.NextInteger("the number of a factor's variables", 0, SizeLimits.VariablesPerFactor)];
        for (int position = 0; position < scope.Length; position++)
        {
            scope[position] = tokens.NextInteger(what, 0, largest);
            if (scope.AsSpan(0, position).Contains(scope[position]))
            {
                throw tokens.Place.Error(Invariant($"variable {scope[position]} is repeated in a factor's scope."));
            }
        }

        return scope;
    }

    public static void Write(TextWriter text, IReadOnlyList<int> sizes, IReadOnlyList<Factor> factors)
    {
        text.WriteLine(Invariant($"MARKOV\n{sizes.Count}\n{string.Join(' ', sizes)}\n{factors.Count}"));
        foreach (Factor factor in factors)
        {
            text.WriteLine(string.Join(' ', (int[])[factor.Scope.Length, .. factor.Scope]));
        }

        foreach (Factor factor in factors)
        {
            WriteTable(text, factor.Table);
        }
    }

    private static bool Begins(string opening)
    {
        string? first = Opening.Lines(opening, word => word is "c" or ['#', ..]).FirstOrDefault()?[0];
        return Opening.Is(first, "MARKOV", "BAYES");
    }

    private static ModelFile Read(TextFile file, bool hasLogs)
    {
        var tokens = new Tokens(file);
        tokens.SkipCommentLines();
        string kind = tokens.NextWord("the header MARKOV or BAYES");
        if (!Opening.Is(kind, "MARKOV", "BAYES"))
        {
            throw tokens.Place.Error($"a UAI model starts with MARKOV or BAYES, not '{kind}'.");
        }

        int[] sizes = ReadSizes(tokens);
        int factorCount = tokens.NextInteger("the number of factors", 0, int.MaxValue);
        tokens.RequireRoom(3.0 * factorCount, Invariant($"{factorCount} factors"));
        var scopes = new int[factorCount][];
        for (int factor = 0; factor < factorCount; factor++)
        {
            scopes[factor] = ReadScope(tokens, sizes.Length - 1, "a variable's index");
        }

        var factors = new Factor[factorCount];
        var starts = new Tokens.Bookmark[Opening.Is(kind, "BAYES") ? factorCount : 0];
        for (int factor = 0; factor < factorCount; factor++)
        {
            if (starts.Length > 0)
            {
                starts[factor] = tokens.Here;
            }

            factors[factor] = new Factor(scopes[factor], ReadTable(tokens, scopes[factor], sizes, factor, hasLogs));
        }

        string[] stray = [.. tokens.Finish()];
        Place PlaceOf(int factor, int entry)
        {
            tokens.Here = starts[factor];
            tokens.SkipCommentLines();
            for (int skipped = 0; skipped <= entry + 1; skipped++)
            {
                tokens.Next("a weight");
            }

            return tokens.Place;
        }

        var graph = new FactorGraph(sizes, factors);
        return new ModelFile(graph, [.. starts.Length > 0 ? new NetworkCheck(graph, PlaceOf).Warnings() : [], .. stray]);
    }

    private static int[] ReadSizes(Tokens tokens)
    {
        int count = tokens.NextInteger("the number of variables", 0, SizeLimits.TotalStates);
        tokens.RequireRoom(count, Invariant($"{count} variables"));
        var limits = new SizeLimits();
        var sizes = new int[count];
        for (int variable = 0; variable < count; variable++)
        {
            sizes[variable] = tokens.NextInteger("a variable's size", 1, int.MaxValue);
            limits.AddVariable(sizes[variable], tokens.Place);
        }

        return sizes;
    }

    private static FactorTable ReadTable(Tokens tokens, int[] scope, int[] allSizes, int factor, bool hasLogs)
    {
        Span<int> sizes = stackalloc int[scope.Length];
        for (int position = 0; position < scope.Length; position++)
        {
            sizes[position] = allSizes[scope[position]];
        }

        long count = tokens.NextLong("the length of a table", 0, long.MaxValue);
        double expected = SizeLimits.CountStates(sizes);
        if (count != expected)
        {
            throw tokens.Place.Error(
                Invariant($"table {factor} says it has {count} entries, but its scope has {expected} states."));
        }

        tokens.RequireRoom(count, "table");
        Span<double> logWeights = count <= SmallTable ? stackalloc double[(int)count] : new double[count];
        for (int entry = 0; entry < logWeights.Length; entry++)
        {
            logWeights[entry] = tokens.NextLogWeight("a table's next weight", hasLogs);
        }

        return FactorTable.Dense(sizes, logWeights);
    }

    private static void WriteTable(TextWriter text, FactorTable table)
    {
        long count = (long)SizeLimits.CountStates(table.Sizes);
        int rowLength = table.Sizes.IsEmpty ? 1 : table.Sizes[^1];
        text.WriteLine(Invariant($"\n{count}"));
        int entry = 0;
        for (long index = 0; index < count; index++)
        {
            bool isListed = entry < table.LogWeights.Length && table.IndexOf(entry) == index;
            text.Write(isListed ? PlainFactors.Format(table.LogWeights[entry++]) : "0");
            text.Write((index + 1) % rowLength == 0 ? '\n' : ' ');
        }
    }
}
