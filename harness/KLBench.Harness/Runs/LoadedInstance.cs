using KLBench.Formats;
using KLBench.Hosting;

namespace KLBench.Harness;

/// <summary>An instance, ready for its views to be built.</summary>
/// <param name="Instance">The instance.</param>
/// <param name="Views">The views that it offers.</param>
/// <param name="Parameters">Every parameter's value, with defaults and draws filled in.</param>
internal sealed record LoadedInstance(Instance Instance, Views Views, IReadOnlyDictionary<string, string> Parameters)
{
    public bool IsControl => Views.HasFlag(Views.Chain);

    public Truth? Published { get; private init; }

    public IReadOnlyList<string> Warnings { get; private init; } = [];

    /// <exception cref="InputException">The spec describes no instance.</exception>
    public static LoadedInstance Load(PluginHost host, InstanceSpec spec) =>
        spec.File is { } file ? Read(file) : Create(host.GetProblem(spec.Problem), spec);

    private static LoadedInstance Create(IProblem problem, InstanceSpec spec)
    {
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

    private static LoadedInstance Read(ModelSource file)
    {
        var model = ModelFile.Read(file.Path, file.EvidencePath);
        var parameters = new Dictionary<string, string>
        {
            ["file"] = file.Name,
            ["evidence"] = Path.GetFileName(file.EvidencePath) ?? ModelSource.NoEvidence,
        };
        var loaded = new LoadedInstance(new StoredGraph(model.Graph), Views.FactorGraph, parameters) { Warnings = model.Warnings };
        try
        {
            return loaded with { Published = file.ReadPublished(model.Graph.Sizes) };
        }
        catch (InputException error)
        {
            return loaded with { Warnings = [.. model.Warnings, $"{error.Message} The published answer is not used."] };
        }
    }

    private sealed class StoredGraph(FactorGraph graph) : Instance
    {
        public override FactorGraph CreateFactorGraph() => graph;
    }
}
