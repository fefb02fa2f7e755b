using static System.FormattableString;

namespace KLBench.Formats;

/// <summary>UAI evidence: a count and that many pairs of variable and state, with or without a sample count before it.</summary>
internal static class EvidenceFile
{
    /// <param name="path">The file. If it holds more than whole numbers, and the model has names, it goes by those.</param>
    /// <param name="graph">The model.</param>
    /// <param name="mayBeEmpty">Whether an empty file is no surprise.</param>
    /// <param name="warnings">Takes what is odd.</param>
    public static List<(int Variable, int State)> Read(string path, FactorGraph graph, bool mayBeEmpty, List<string> warnings)
    {
        var file = TextFile.Read(path);
        if (new Tokens(file).IsAtEnd)
        {
            warnings.AddRange(mayBeEmpty ? [] : [$"{path}: this evidence file is empty, so nothing is observed."]);
            return [];
        }

        var evidence = new Dictionary<int, int>();
        bool isNamed = graph.Variables is not null && !HoldsOnlyNumbers(new Tokens(file));
        foreach ((int variable, int state, Place place) in
            isNamed ? new NamedEvidence(file, graph).Read() : ReadNumbers(new Tokens(file), graph, warnings))
        {
            if (!evidence.TryAdd(variable, state) && evidence[variable] != state)
            {
                throw place.Error($"variable {new GraphNames(graph).Variable(variable)} is observed in two states.");
            }
        }

        return [.. evidence.Select(clamp => (clamp.Key, clamp.Value))];
    }

    private static bool HoldsOnlyNumbers(Tokens tokens)
    {
        while (!tokens.IsAtEnd)
        {
            if (tokens.Next("a number").TrimStart("+-"u8).ContainsAnyExceptInRange((byte)'0', (byte)'9'))
            {
                return false;
            }
        }

        return true;
    }

    private static IEnumerable<(int, int, Place)> ReadNumbers(Tokens tokens, FactorGraph graph, List<string> warnings)
    {
        // Only the number of tokens tells the layouts apart: the one without a sample count has an odd number.
        int rest = tokens.CountRest() - 1;
        int count = tokens.NextInteger("the number of observed variables", 0, int.MaxValue);
        if (count == 1 && rest % 2 == 1)
        {
            count = tokens.NextInteger("the number of observed variables", 0, int.MaxValue);
            rest--;
        }

        if (count == 0 && rest > 0)
        {
            warnings.Add($"{tokens.Place}: the count is 0, so nothing is observed. The numbers after it are ignored.");
        }
        else if (rest != 2L * count)
        {
            throw tokens.Place.Error(Invariant(
                $"{count} observed variables need {2L * count} more numbers, not {rest}. A file may hold only one sample."));
        }

        var names = new GraphNames(graph);
        for (int pair = 0; pair < count; pair++)
        {
            int variable = tokens.NextInteger("an observed variable", 0, graph.Sizes.Count - 1);
            int state = tokens.NextInteger($"the state of variable {names.Variable(variable)}", 0, graph.Sizes[variable] - 1);
            yield return (variable, state, tokens.Place);
        }
    }
}
