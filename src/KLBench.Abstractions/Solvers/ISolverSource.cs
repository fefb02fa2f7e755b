namespace KLBench;

/// <summary>
/// The host's other solvers. A plugin gets it as an argument of its constructor, and may use it once that has returned.
/// </summary>
public interface ISolverSource
{
    /// <summary>The solver with a name.</summary>
    /// <param name="name">Its name.</param>
    /// <param name="isBuiltIn">Whether the built-in one is meant, even if a user's plugin has taken its name.</param>
    /// <exception cref="InputException">There is none.</exception>
    ISolver Find(string name, bool isBuiltIn);
}
