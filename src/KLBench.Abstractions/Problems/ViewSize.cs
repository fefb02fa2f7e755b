namespace KLBench;

/// <summary>
/// How large a view would be. A figure may be too low, or left at 0, but one that is too high refuses good runs.
/// </summary>
public sealed class ViewSize
{
    /// <summary>A factor graph's variables.</summary>
    public double Variables { get; init; }

    /// <summary>The states of all its variables, added up.</summary>
    public double States { get; init; }

    /// <summary>Its factors.</summary>
    public double Factors { get; init; }

    /// <summary>The entries of all its factors. A table counts once for each factor that uses it.</summary>
    public double Entries { get; init; }

    /// <summary>What <see cref="Entries"/> would be if sparse tables listed their zeros.</summary>
    public double DenseEntries { get; init; }

    /// <summary>
    /// Memory beyond the variables and factors themselves, such as tables. For other views, all of their memory.
    /// </summary>
    public double Bytes { get; init; }
}
