namespace KLBench;

/// <summary>Collects the variables and factors of a <see cref="FactorGraph"/>.</summary>
public sealed class FactorGraphBuilder
{
    private readonly List<int> sizes = [];
    private readonly List<Factor> factors = [];

    /// <summary>The number of states of each variable so far.</summary>
    public IReadOnlyList<int> Sizes => sizes;

    /// <summary>The factors so far.</summary>
    public IReadOnlyList<Factor> Factors => factors;

    /// <summary>Adds a variable with a number of states, and returns its index.</summary>
    public int AddVariable(int size)
    {
        sizes.Add(size);
        return sizes.Count - 1;
    }

    /// <summary>Adds several variables of one size, and returns their indices.</summary>
    public int[] AddVariables(int count, int size) => [.. Enumerable.Repeat(size, count).Select(AddVariable)];

    /// <summary>Adds a factor.</summary>
    public void AddFactor(FactorTable table, params ReadOnlySpan<int> scope) => factors.Add(new Factor(scope, table));

    /// <summary>The graph, with no evidence and no optional parts.</summary>
    public FactorGraph Build() => new(sizes, factors);
}
