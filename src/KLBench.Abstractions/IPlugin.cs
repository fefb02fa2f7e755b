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

    /// <summary>
    /// The files outside the plugin that its results depend on, so that results are not reused once one has changed.
    /// </summary>
    /// <param name="arguments">The settings.</param>
    /// <param name="folder">What relative paths start from. It is the working directory during a run.</param>
    /// <exception cref="InputException">A file is missing.</exception>
    IEnumerable<string> FindInputs(Arguments arguments, string folder) => [];
}
