namespace KLBench;

/// <summary>A non-negative function of some of a graph's variables.</summary>
public sealed class Factor
{
    private readonly int[] scope;

    /// <summary>Applies a table to distinct variables, listed in the order of the table's sizes.</summary>
    public Factor(ReadOnlySpan<int> scope, FactorTable table)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(scope.Length, table.Sizes.Length);
        for (int position = 1; position < scope.Length; position++)
        {
            if (scope[..position].Contains(scope[position]))
            {
                throw new ArgumentException($"Variable {scope[position]} is repeated in a scope.", nameof(scope));
            }
        }

        this.scope = scope.ToArray();
        Table = table;
    }

    /// <summary>The variables that it depends on.</summary>
    public ReadOnlySpan<int> Scope => scope;

    /// <summary>Its log weights.</summary>
    public FactorTable Table { get; }
}
