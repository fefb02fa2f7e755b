namespace KLBench;

/// <summary>What every solver and problem declares. Listings, help and validation all come from it.</summary>
public interface IPlugin
{
    /// <summary>The name that users type: lower case, with hyphens between words.</summary>
    string Name { get; }

    /// <summary>One line for listings.</summary>
    string Summary { get; }

    /// <summary>The settings that users may give.</summary>
    IReadOnlyList<Parameter> Parameters => [];
}
