namespace KLBench;

/// <summary>A family of instances.</summary>
public interface IProblem : IPlugin
{
    /// <summary>The views that its instances offer.</summary>
    Views Views { get; }

    /// <summary>
    /// The settings of some small instances, with spaces between, for conformance checks. By default, the defaults.
    /// </summary>
    IReadOnlyList<string> Examples => [""];

    /// <summary>
    /// Checks the arguments against each other and draws whatever they leave open. The same seed gives the same
    /// instance. It must be quick, since a whole experiment is checked before anything runs: leave work to the views.
    /// </summary>
    /// <exception cref="InputException">The arguments describe no instance.</exception>
    Instance Create(Arguments arguments, int seed);
}
