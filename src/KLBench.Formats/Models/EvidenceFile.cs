using static System.FormattableString;

namespace KLBench.Formats;

/// <summary>UAI evidence: a count and that many pairs of variable and state, with or without a sample count before it.</summary>
internal static class EvidenceFile
{
    public static List<(int Variable, int State)> Read(string path, IReadOnlyList<int> sizes)
    {
        var tokens = new Tokens(path);
        int tokenCount = tokens.CountRest();
        if (tokenCount == 0)
        {
            return [];
        }

        // Only the number of tokens tells the layouts apart: the one without a sample count has an odd number.
        int count = tokens.NextInteger("the number of observed variables", 0, int.MaxValue);
        if (count == 1 && tokenCount % 2 == 0)
        {
            count = tokens.NextInteger("the number of observed variables", 0, int.MaxValue);
            tokenCount--;
        }

        if (tokenCount != 1 + (2L * count))
        {
            throw tokens.Place.Error(Invariant(
                $"{count} observed variables need {2L * count} more numbers, not {tokenCount - 1}. A file may hold only one sample."));
        }

        var evidence = new Dictionary<int, int>();
        for (int pair = 0; pair < count; pair++)
        {
            int variable = tokens.NextInteger("an observed variable", 0, sizes.Count - 1);
            int state = tokens.NextInteger(Invariant($"the state of variable {variable}"), 0, sizes[variable] - 1);
            if (!evidence.TryAdd(variable, state) && evidence[variable] != state)
            {
                throw tokens.Place.Error(Invariant($"variable {variable} is observed in two states."));
            }
        }

        return [.. evidence.Select(clamp => (clamp.Key, clamp.Value))];
    }
}
