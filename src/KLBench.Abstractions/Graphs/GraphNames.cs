using System.Globalization;

namespace KLBench;

/// <summary>Finds a graph's variables and states by name. In a graph without names, their numbers are their names.</summary>
internal sealed class GraphNames(FactorGraph graph)
{
    private readonly Lazy<ILookup<string, int>> byName = new(() => (graph.Variables ?? []).Index()
        .ToLookup(entry => entry.Item.Name, entry => entry.Index, StringComparer.OrdinalIgnoreCase));

    public string Variable(int variable) => graph.Variables?[variable].Name ?? Text(variable);

    public string State(int variable, int state) => graph.Variables?[variable].States[state] ?? Text(state);

    /// <summary>As in "Rain = wet", or "variable 3 = state 1".</summary>
    public string Describe(int variable, int state) => graph.Variables is null
        ? $"variable {Text(variable)} = state {Text(state)}"
        : $"{Variable(variable)} = {State(variable, state)}";

    public int? FindVariable(string name) => graph.Variables is { } variables
        ? Choose(name, [.. byName.Value[name]], variable => variables[variable].Name)
        : Number(name, graph.Sizes.Count);

    public int? FindState(int variable, string name)
    {
        if (graph.Variables?[variable].States is not { } states)
        {
            return Number(name, graph.Sizes[variable]);
        }

        bool IsAlike(int state) => states[state].Equals(name, StringComparison.OrdinalIgnoreCase);
        return Choose(name, [.. Enumerable.Range(0, states.Count).Where(IsAlike)], state => states[state]);
    }

    public InputException UnknownVariable(string name) => graph.Variables is { } variables
        ? Spelling.UnknownInFile("variable", name, [.. variables.Select(variable => variable.Name)])
        : new($"Unknown variable '{name}'. This model has no names: its variables are 0 to {Text(graph.Sizes.Count - 1)}.");

    public InputException UnknownState(int variable, string name) => graph.Variables?[variable] is { } named
        ? new($"For {named.Name}: {Spelling.UnknownInFile("state", name, named.States).Message}")
        : new($"Unknown state '{name}'. The states of variable {Text(variable)} are 0 to {Text(graph.Sizes[variable] - 1)}.");

    /// <exception cref="InputException">There is no such variable or state.</exception>
    public (int Variable, int State) Find(string variable, string state)
    {
        int index = FindVariable(variable) ?? throw UnknownVariable(variable);
        return (index, FindState(index, state) ?? throw UnknownState(index, state));
    }

    /// <summary>The name as it is written, or else in another case if only one fits.</summary>
    private static int? Choose(string name, int[] alike, Func<int, string> nameOf) =>
        alike.Length == 1 ? alike[0] : alike.Cast<int?>().FirstOrDefault(index => nameOf(index ?? 0) == name);

    private static int? Number(string text, int count) =>
        int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int number) && number < count ? number : null;

    private static string Text(int number) => number.ToString(CultureInfo.InvariantCulture);
}
