using System.Text.RegularExpressions;
using KLBench.Harness;

namespace KLBench.Reports;

/// <summary>A condition on runs: <c>field=a|b</c>, <c>field!=a|b</c>, or a comparison such as <c>lambda&lt;=1</c>.</summary>
internal sealed partial record Filter(string Text, Func<RunRecord, bool> Keeps)
{
    /// <exception cref="InputException">It is malformed, or names no field.</exception>
    public static Filter Parse(string text, IReadOnlyList<RunRecord> records)
    {
        if (Shape().Match(text) is not { Success: true, Groups: var parts })
        {
            throw new InputException($"The filter '{text}' must look like solver=bp, stacks=4|6, status!=crashed or lambda<=1.");
        }

        var field = Field.Named(parts[1].Value.Trim(), records);
        (string relation, string wanted) = (parts[2].Value, parts[3].Value.Trim());
        if (relation is "=" or "!=")
        {
            string[] choices = [wanted, .. wanted.Split('|', StringSplitOptions.TrimEntries)];
            return new Filter(text, record => choices.Any(choice => AreSame(choice, field.Read(record))) == (relation == "="));
        }

        double bound = Field.AsNumber(wanted)
            ?? throw new InputException($"In the filter '{text}', '{wanted}' must be a number.");
        return new Filter(text, record => Field.AsNumber(field.Read(record)) is { } value
            && (value == bound ? relation.EndsWith('=') : value < bound == relation.StartsWith('<')));
    }

    /// <exception cref="InputException">No run is left.</exception>
    public static RunRecord[] Apply(IEnumerable<string> texts, IReadOnlyList<RunRecord> records)
    {
        Filter[] filters = [.. texts.Select(text => Parse(text, records))];
        RunRecord[] kept = [.. records.Where(record => filters.All(filter => filter.Keeps(record)))];
        return kept.Length > 0 ? kept : throw new InputException($"No run has {string.Join(" and ", texts)}.");
    }

    private static bool AreSame(string first, string second) =>
        first == second || (Field.AsNumber(first) is { } number && number == Field.AsNumber(second));

    [GeneratedRegex("^([^=!<>]+)(!=|<=|>=|=|<|>)(.*)$", RegexOptions.Singleline)]
    private static partial Regex Shape();
}
