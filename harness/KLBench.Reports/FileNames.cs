using System.Text.RegularExpressions;

namespace KLBench.Reports;

/// <summary>Turns any names into distinct file names that every system takes.</summary>
internal sealed partial class FileNames
{
    private const int Longest = 80;

    private readonly HashSet<string> taken = new(["con", "prn", "aux", "nul"], StringComparer.OrdinalIgnoreCase);

    public string For(string name)
    {
        string plain = Unsafe().Replace(name, "-").Trim('-');
        plain = plain.Length == 0 ? "unnamed" : plain[..Math.Min(plain.Length, Longest)];
        string unique = plain;
        for (int number = 2; !taken.Add(unique); number++)
        {
            unique = FormattableString.Invariant($"{plain}-{number}");
        }

        return unique;
    }

    [GeneratedRegex("[^A-Za-z0-9]+")]
    private static partial Regex Unsafe();
}
