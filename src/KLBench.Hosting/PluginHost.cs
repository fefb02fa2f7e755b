using System.Collections.Concurrent;
using System.Reflection;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Microsoft.Extensions.Hosting;

namespace KLBench.Hosting;

/// <summary>The solvers and problems found in some folders. Built-in plugins load exactly as anyone else's do.</summary>
public sealed class PluginHost : IDisposable
{
    private readonly IHost host;
    private readonly List<PluginFault> faults = [];
    private readonly List<IPlugin> plugins = [];

    // The built-in solvers, with any that have given way to a user's.
    private readonly List<ISolver> builtIn = [];
    private readonly Lazy<PluginHost> shipped = new(() => new PluginHost(BuiltInFolder));
    private readonly List<ServiceProvider> containers = [];
    private readonly ConcurrentDictionary<string, string> builds = [];

    /// <summary>
    /// Loads every plugin in the folders. One that fails is listed in <see cref="Faults"/>, and the rest still load.
    /// </summary>
    /// <param name="folders">Each is one plugin's build output, or a folder of such folders.</param>
    /// <exception cref="InputException">A folder does not exist.</exception>
    public PluginHost(params IEnumerable<string> folders)
    {
        // The empty builder reads no configuration files and logs nothing to the console.
        var settings = new HostApplicationBuilderSettings { ContentRootPath = AppContext.BaseDirectory };
        HostApplicationBuilder builder = Host.CreateEmptyApplicationBuilder(settings);
        builder.Services.AddSingleton<ISolverSource>(new SolverSource(this));
        host = builder.Build();
        foreach (string path in PluginFolders.FindAssemblies(folders, faults))
        {
            Attempt(path, () => Load(path, builder.Services));
        }
    }

    /// <summary>The folder of plugins that ships beside the application.</summary>
    public static string BuiltInFolder => Path.Combine(AppContext.BaseDirectory, "plugins");

    /// <summary>The solvers, by name.</summary>
    public IEnumerable<ISolver> Solvers => plugins.OfType<ISolver>().OrderBy(solver => solver.Name, StringComparer.Ordinal);

    /// <summary>The problems, by name.</summary>
    public IEnumerable<IProblem> Problems => plugins.OfType<IProblem>().OrderBy(problem => problem.Name, StringComparer.Ordinal);

    /// <summary>What could not be loaded, and why.</summary>
    public IReadOnlyList<PluginFault> Faults => faults;

    /// <summary>The problem with a name.</summary>
    /// <exception cref="InputException">There is none.</exception>
    public IProblem GetProblem(string name) => Find(Problems, "problem", name);

    /// <summary>An instance of a problem, from settings such as <c>M=4</c>.</summary>
    /// <exception cref="InputException">The name or a setting is wrong.</exception>
    public Instance CreateInstance(string problem, int seed, params IEnumerable<string> settings) =>
        GetProblem(problem).Create(Arguments.Parse(GetProblem(problem), settings), seed);

    /// <summary>The solver that a spec such as <c>bp</c> or <c>bp:damping=0.5,max-iterations=2000</c> names.</summary>
    /// <exception cref="InputException">The name or a setting is wrong.</exception>
    public ConfiguredSolver GetSolver(string spec)
    {
        string[] parts = spec.Split(':', 2, StringSplitOptions.TrimEntries);
        ISolver solver = Find(Solvers, "solver", parts[0]);
        return new ConfiguredSolver(solver, parts.Length > 1 ? parts[1] : "");
    }

    /// <summary>Whether it is built in under a name that a user's plugin may have had first, and may keep.</summary>
    internal static bool GivesWay(IPlugin plugin) => ReservedNames(plugin)?.Contains(plugin.Name) == false;

    /// <summary>The error for a name that no plugin has.</summary>
    internal static InputException Unknown(string kind, string name, IEnumerable<IPlugin> known) => new(
        Spelling.Unknown(kind, name, known.Select(plugin => plugin.Name)).Message
        + " For a plugin of your own, give its folder with --plugins DIR.");

    /// <summary>A hash of the files in a plugin's folder, which tells one build of it from another.</summary>
    internal string BuildOf(IPlugin plugin) =>
        builds.GetOrAdd(Path.GetDirectoryName(plugin.GetType().Assembly.Location) ?? "", ContentHash.OfFolder);

    /// <inheritdoc/>
    public void Dispose()
    {
        containers.ForEach(container => container.Dispose());
        host.Dispose();
        (shipped.IsValueCreated ? shipped.Value : null)?.Dispose();
    }

    /// <summary>Null unless it is built in.</summary>
    private static string[]? ReservedNames(IPlugin plugin) =>
        plugin.GetType().Assembly.GetCustomAttributes<AssemblyMetadataAttribute>()
        .FirstOrDefault(metadata => metadata.Key == "KLBench.ReservedNames")?.Value?.Split(' ');

    private static T Find<T>(IEnumerable<T> candidates, string kind, string name)
        where T : IPlugin =>
        candidates.FirstOrDefault(candidate => candidate.Name == name)
        ?? throw Unknown(kind, name, candidates.Cast<IPlugin>());

    private void Load(string path, IServiceCollection common)
    {
        var assembly = PluginAssembly.Open(path);
        IServiceProvider services = host.Services;
        if (assembly.Registrations.Length > 0)
        {
            // A container of its own, so that its services cannot replace another plugin's.
            IServiceCollection own = new ServiceCollection().Add(common);
            Array.ForEach(assembly.Registrations, register => register.Invoke(null, [own]));
            containers.Add(own.BuildServiceProvider());
            services = containers[^1];
        }

        foreach (Type type in assembly.PluginTypes)
        {
            Attempt(path, () => Admit((IPlugin)ActivatorUtilities.CreateInstance(services, type)));
        }
    }

    private void Admit(IPlugin plugin)
    {
        Declarations.Check(plugin);
        builtIn.AddRange(plugin is ISolver solver && ReservedNames(plugin) is not null ? [solver] : []);
        if (plugins.Find(other => other.Name == plugin.Name) is not { } owner)
        {
            plugins.Add(plugin);
        }
        else if (GivesWay(owner) == GivesWay(plugin))
        {
            throw new InputException($"The name '{plugin.Name}' is taken by {owner.GetType().Assembly.GetName().Name}.");
        }
        else if (GivesWay(owner))
        {
            plugins[plugins.IndexOf(owner)] = plugin;
        }
    }

    private void Attempt(string path, Action step)
    {
        try
        {
            step();
        }
        catch (Exception error)
        {
            // A plugin is foreign code, and may fail in any way.
            Exception cause = error is InputException ? error : error.GetBaseException();
            faults.Add(new PluginFault(
                path, cause is InputException ? cause.Message : $"{cause.GetType().Name}: {cause.Message.Trim()}"));
        }
    }

    /// <summary>A host that was given only one plugin's folder loads the built-in ones when they are first needed.</summary>
    private sealed class SolverSource(PluginHost owner) : ISolverSource
    {
        public ISolver Find(string name, bool isBuiltIn) => isBuiltIn
            ? owner.builtIn.Find(solver => solver.Name == name) ?? PluginHost.Find(owner.shipped.Value.builtIn, "solver", name)
            : PluginHost.Find(owner.Solvers, "solver", name);
    }
}
