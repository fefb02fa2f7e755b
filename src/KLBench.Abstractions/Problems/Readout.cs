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

    /// <summary>One row of values.</summary>
    public static Readout Vector(string name, IEnumerable<double> values) => new(name, [[.. values]], false);

    /// <summary>Rows of values.</summary>
    public static Readout Matrix(string name, IEnumerable<IEnumerable<double>> rows) =>
        new(name, [.. rows.Select(row => row.ToArray())], true);
}
