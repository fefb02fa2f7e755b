namespace KLBench;

/// <summary>A named vector or matrix that a problem adds to a result.</summary>
public sealed class Readout
{
    private Readout(string name, IReadOnlyList<double[]> rows, bool isMatrix)
    {
        Name = name;
        Rows = rows;
        IsMatrix = isMatrix;
    }

    /// <summary>Its field in the JSON result, in camel case.</summary>
    public string Name { get; }

    /// <summary>The values. A vector is one row.</summary>
    public IReadOnlyList<double[]> Rows { get; }

    /// <summary>Whether it is written as an array of arrays.</summary>
    public bool IsMatrix { get; }

    /// <summary>What the values are, in a few words; null if <see cref="Labelled"/> was not used.</summary>
    internal string? Caption { get; private init; }

    internal IReadOnlyList<string>? RowNames { get; private init; }

    internal IReadOnlyList<string[]>? ColumnNames { get; private init; }

    /// <summary>One row of values.</summary>
    public static Readout Vector(string name, IEnumerable<double> values) => new(name, [[.. values]], false);

    /// <summary>Rows of values.</summary>
    public static Readout Matrix(string name, IEnumerable<IEnumerable<double>> rows) =>
        new(name, [.. rows.Select(row => row.ToArray())], true);

    /// <summary>A copy with the words that the terminal prints around the values. JSON has the values alone.</summary>
    /// <param name="caption">What the values are, such as "the probability of each first move".</param>
    /// <param name="rows">A name for each row of a matrix. A vector needs none.</param>
    /// <param name="columns">The columns' names: one list for all rows, or a list for each.</param>
    public Readout Labelled(string caption, IEnumerable<string> rows, params IEnumerable<IEnumerable<string>> columns) =>
        new(Name, Rows, IsMatrix)
        {
            Caption = caption,
            RowNames = [.. rows],
            ColumnNames = [.. columns.Select(names => names.ToArray())],
        };
}
