namespace KLBench.Testing;

/// <summary>The checks that <c>klbench check</c> runs.</summary>
public static class Conformance
{
    /// <summary>Runs every check that applies to a solver or a problem, each as the sequence reaches it.</summary>
    /// <param name="plugin">The solver or problem.</param>
    /// <param name="settings">As key=value: a solver's settings, or a problem's in place of its examples.</param>
    public static IEnumerable<CheckResult> Check(IPlugin plugin, params string[] settings)
    {
        bool lacksSettings = settings.Length == 0 && plugin is not IProblem { Examples: not [""] };
        if (lacksSettings && plugin.Parameters.FirstOrDefault(parameter => parameter.IsRequired) is { } required)
        {
            return [new CheckResult("all", CheckOutcome.Skipped, $"It needs a setting for {required.Name}.")];
        }

        return plugin switch
        {
            ISolver solver => new SolverChecks(solver, Arguments.Parse(solver, settings)).Run(),
            IProblem problem => new ProblemChecks(problem, settings).Run(),
            _ => throw new ArgumentException("It is neither a solver nor a problem.", nameof(plugin)),
        };
    }

    /// <summary>Runs the checks, for use as the body of a test.</summary>
    /// <exception cref="ConformanceException">Some failed. The message has each, with the model that shows it.</exception>
    public static void Verify(IPlugin plugin, params string[] settings)
    {
        CheckResult[] failures = [.. Check(plugin, settings).Where(result => result.Outcome == CheckOutcome.Failed)];
        if (failures.Length > 0)
        {
            throw new ConformanceException(
                string.Join("\n\n", failures.Select(failure => $"{plugin.Name} fails '{failure.Name}'. {failure.Detail}")));
        }
    }
}
