namespace KLBench.Hosting;

/// <summary>Refuses a plugin whose declarations would be ambiguous on a command line.</summary>
internal static class Declarations
{
    public const string NameRule = "start with a letter, and have only letters, digits, hyphens and underscores";

    public static bool IsName(string? name) =>
        name is [char first, ..] && char.IsLetter(first)
            && name.All(letter => char.IsLetterOrDigit(letter) || letter is '-' or '_');

    /// <exception cref="InputException">A name is unusable.</exception>
    public static void Check(IPlugin plugin)
    {
        var keys = new HashSet<string>(plugin is ISolver ? ["label"] : ["problem", "files"]);
        if (!IsName(plugin.Name))
        {
            throw new InputException($"The name '{plugin.Name}' must {NameRule}.");
        }

        foreach (Parameter parameter in plugin.Parameters)
        {
            if (!IsName(parameter.Name) || !keys.Add(parameter.Name) || (parameter.Alias is { } alias && !keys.Add(alias)))
            {
                throw new InputException($"The parameter '{parameter.Name}' of {plugin.Name} needs a name and alias of its own, "
                    + $"which must {NameRule}.");
            }
        }

        if (plugin is ISolver solver && ConfiguredSolver.ViewsOf(solver) == Views.None)
        {
            throw new InputException(
                $"{plugin.Name} must implement the solver interface of some view, such as {nameof(IFactorGraphSolver)}.");
        }
    }
}
