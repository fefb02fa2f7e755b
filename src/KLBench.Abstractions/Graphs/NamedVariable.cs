namespace KLBench;

/// <summary>What a variable and its states are called.</summary>
public sealed class NamedVariable(string name, IReadOnlyList<string> states)
{
    /// <summary>The variable's name.</summary>
    public string Name { get; } = name;

    /// <summary>The name of each state, in order.</summary>
    public IReadOnlyList<string> States { get; } = [.. states];
}
