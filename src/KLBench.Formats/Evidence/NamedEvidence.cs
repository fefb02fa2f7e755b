using System.Globalization;
using System.Text;
using static System.FormattableString;

namespace KLBench.Formats;

/// <summary>
/// Evidence as pairs of names, such as <c>Crop good</c> or <c>Crop = good</c>, with or without a count before them.
/// Names may hold the marks that stand between them, so each is the longest text that the model knows.
/// </summary>
internal sealed class NamedEvidence(TextFile file, FactorGraph graph)
{
    private readonly GraphNames names = new(graph);
    private readonly int longest =
        graph.Variables?.Max(variable => (int?)variable.States.Append(variable.Name).Max(name => name.Length)) ?? 0;

    private string line = "";
    private int position;

    private bool IsAtLineEnd
    {
        get
        {
            while (position < line.Length && IsBetween(line[position]))
            {
                position++;
            }

            return position == line.Length || line[position] == '#';
        }
    }

    public List<(int Variable, int State, Place Place)> Read()
    {
        List<(int, int, Place)> found = [];
        (int Value, Place Place)? count = null;
        TextFile text = file.FindStrayByte() is null ? file : file.Recode();
        foreach ((int index, string content) in Encoding.UTF8.GetString(text.Bytes.Span).Split('\n').Index())
        {
            var place = new Place(file.Path, index + 1);
            (line, position) = (content.TrimEnd(), 0);
            while (true)
            {
                int start = position;
                if (Take(names.FindVariable) is { } variable && !(found.Count == 0 && IsCount(line)))
                {
                    int state = Take(name => names.FindState(variable, name))
                        ?? throw place.Error(names.UnknownState(variable, Rest()).Message);
                    found.Add((variable, state, place));
                    continue;
                }

                position = start;
                if (IsAtLineEnd || (found.Count == 0 && IsHeader(line)))
                {
                    break;
                }

                string word = Word();
                count = found.Count == 0 && IsCount(word)
                    ? (int.Parse(word, CultureInfo.InvariantCulture), place)
                    : throw place.Error(names.UnknownVariable(word).Message);
            }
        }

        return count is not ({ } promised, { } at) || promised == found.Count
            ? found
            : throw at.Error(Invariant($"the count of observed variables is {promised}, and {found.Count} follow."));
    }

    private static bool IsBetween(char letter) => char.IsWhiteSpace(letter) || "=:,;|\"'{}".Contains(letter);

    private static bool IsCount(string text) =>
        int.TryParse(text.Trim(), NumberStyles.None, CultureInfo.InvariantCulture, out _);

    private static bool IsHeader(string text) =>
        string.Concat(text.Select(letter => IsBetween(letter) ? ' ' : letter)).Split(' ', StringSplitOptions.RemoveEmptyEntries)
            is [string first, string second]
            && Opening.Is(first, "variable", "name", "node")
            && Opening.Is(second, "state", "value", "evidence");

    /// <summary>Reads the longest name that comes next. It may begin with one of the marks that stand before it.</summary>
    private int? Take(Func<string, int?> find)
    {
        int first = position;
        _ = IsAtLineEnd;
        for (int start = Math.Max(first, position - longest); start <= position; start++)
        {
            for (int end = Math.Min(line.Length, start + longest); end > start; end--)
            {
                if ((end == line.Length || IsBetween(line[end])) && find(line[start..end]) is { } found)
                {
                    position = end;
                    return found;
                }
            }
        }

        return null;
    }

    private string Word()
    {
        int start = position;
        while (position < line.Length && !IsBetween(line[position]))
        {
            position++;
        }

        return line[start..position];
    }

    private string Rest() => line[position..].Trim('"', '\'', ',', ';', ' ', '}');
}
