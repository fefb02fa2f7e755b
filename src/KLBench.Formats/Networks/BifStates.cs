using System.Globalization;
using System.Text;
using static System.FormattableString;

namespace KLBench.Formats;

/// <summary>
/// Splits a list of states. Programs write names with spaces and commas unquoted, so the stated count decides how.
/// </summary>
internal static class BifStates
{
    private enum Cut
    {
        /// <summary>As in <c>{ dry wet }</c>.</summary>
        AtSpacesToo,

        /// <summary>As in <c>{ fine sand, loam }</c>.</summary>
        AtCommas,

        /// <summary>As in <c>{ (0, 2.5], (2.5, 7] }</c>.</summary>
        OutsideBrackets,
    }

    public static List<string> Split(string text, string promised, string variable, Place place)
    {
        int count = int.TryParse(promised, CultureInfo.InvariantCulture, out int number) ? number : -1;
        foreach (Cut cut in (Cut[])[Cut.AtCommas, Cut.OutsideBrackets, Cut.AtSpacesToo])
        {
            if (Split(text, cut) is var states && states.Count == count)
            {
                return states;
            }
        }

        int found = Split(text, text.Contains(',') ? Cut.OutsideBrackets : Cut.AtSpacesToo).Count;
        throw place.Error(Invariant($"variable {variable} says it has {promised} states, and lists {found}."));
    }

    private static List<string> Split(string text, Cut cut)
    {
        var states = new List<string>();
        var name = new StringBuilder();
        int depth = 0;
        for (int at = 0; at <= text.Length; at++)
        {
            char letter = at < text.Length ? text[at] : ',';
            bool isSpace = char.IsWhiteSpace(letter);
            depth += cut != Cut.OutsideBrackets ? 0 : letter switch { '(' or '[' or '{' => 1, ')' or ']' or '}' => -1, _ => 0 };
            if (letter == '"' && name.Length == 0 && text.IndexOf('"', at + 1) is int end and > 0)
            {
                states.Add(text[(at + 1)..end]);
                at = end;
            }
            else if (at == text.Length || (letter == ',' && depth <= 0) || (cut == Cut.AtSpacesToo && (isSpace || letter == '|')))
            {
                states.AddRange(name.Length > 0 ? [name.ToString().TrimEnd()] : []);
                name.Clear();
                depth = 0;
            }
            else if (name.Length > 0 || !isSpace)
            {
                name.Append(letter);
            }
        }

        return states;
    }
}
