namespace KLBench;

/// <summary>Words the error for a name that is not known.</summary>
internal static class Spelling
{
    /// <summary>An error that suggests the nearest known name, or lists them all if none is near.</summary>
    /// <param name="kind">What was being named, such as "solver".</param>
    /// <param name="name">What the user wrote.</param>
    /// <param name="known">The names that would have been accepted.</param>
    public static InputException Unknown(string kind, string name, IEnumerable<string> known)
    {
        string[] names = [.. known];
        string? nearest = names.Where(candidate => IsNear(name, candidate))
            .MinBy(candidate => Distance(name, candidate));
        string advice = (nearest, names.Length) switch
        {
            (not null, _) => $"Did you mean '{nearest}'?",
            (_, 0) => "There are none to choose from.",
            _ => $"Choose from: {string.Join(", ", names)}.",
        };
        return new InputException($"Unknown {kind} '{name}'. {advice}");
    }

    /// <summary>The same for names from a user's file, which may be very many or very long.</summary>
    public static InputException UnknownInFile(string kind, string name, IReadOnlyCollection<string> known)
    {
        const int MostCompared = 2000;
        const int MostListed = 12;
        const int LongestShown = 80;
        static string Shorten(string text) => text.Length > LongestShown ? $"{text[..LongestShown]}..." : text;

        string[] names = [.. known.Take(MostCompared).Select(Shorten)];
        bool hasNear = names.Any(candidate => IsNear(Shorten(name), candidate));
        string rest = FormattableString.Invariant($"and {known.Count - MostListed:N0} more");
        return Unknown(kind, Shorten(name), hasNear || names.Length <= MostListed ? names : [.. names[..MostListed], rest]);
    }

    private static bool IsNear(string name, string candidate)
    {
        int distance = Distance(name, candidate);
        bool isPart = name.Length >= 3 && candidate.Contains(name, StringComparison.OrdinalIgnoreCase);
        return isPart || (distance < candidate.Length && distance <= Math.Max(1, candidate.Length / 3));
    }

    /// <summary>Edit distance that ignores case and counts a swap of neighbours as one edit.</summary>
    private static int Distance(string first, string second)
    {
        string a = first.ToUpperInvariant();
        string b = second.ToUpperInvariant();
        var edits = new int[a.Length + 1, b.Length + 1];
        for (int i = 0; i <= a.Length; i++)
        {
            for (int j = 0; j <= b.Length; j++)
            {
                if (i == 0 || j == 0)
                {
                    edits[i, j] = i + j;
                    continue;
                }

                int replace = edits[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1);
                int insertOrDelete = Math.Min(edits[i - 1, j], edits[i, j - 1]) + 1;
                edits[i, j] = Math.Min(replace, insertOrDelete);
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                {
                    edits[i, j] = Math.Min(edits[i, j], edits[i - 2, j - 2] + 1);
                }
            }
        }

        return edits[a.Length, b.Length];
    }
}
