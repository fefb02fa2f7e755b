using KLBench.Hosting;

namespace KLBench.Harness;

/// <summary>An instance, ready for its views to be built.</summary>
/// <param name="Instance">The instance.</param>
/// <param name="Views">The views that it offers.</param>
/// <param name="Parameters">Every parameter's value, with defaults and draws filled in.</param>
internal sealed record LoadedInstance(Instance Instance, Views Views, IReadOnlyDictionary<string, string> Parameters)
{
    /// <exception cref="InputException">The spec describes no instance.</exception>
    public static LoadedInstance Load(PluginHost host, InstanceSpec spec)
    {
        IProblem problem = host.GetProblem(spec.Problem);
        var arguments = Arguments.Parse(problem, spec.Pairs);
        Instance instance = problem.Create(arguments, spec.Seed);
        var parameters = new Dictionary<string, string>();
        foreach (Parameter parameter in problem.Parameters)
        {
            Arguments source = instance.Resolved.Has(parameter) ? instance.Resolved : arguments;
            parameters[parameter.Name] = source.Has(parameter) ? source.GetText(parameter) : parameter.DefaultText;
        }

        return new LoadedInstance(instance, problem.Views, parameters);
    }
}
