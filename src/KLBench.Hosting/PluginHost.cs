using System.Collections.Concurrent;
using System.Reflection;

namespace KLBench.Hosting;

/// <summary>The solvers and problems found in some folders. Built-in plugins load exactly as anyone else's do.</summary>
public sealed class PluginHost : IDisposable
{
    private readonly PluginServices services;
    private readonly Lock loading = new();
    private readonly HashSet<string> opened = [];
    private readonly List<PluginFault> faults = [];
    private readonly List<IPlugin> plugins = [];

    // The built-in solvers, with any that have given way to a user's.
    private readonly List<ISolver> builtIn = [];
    private readonly Lazy<PluginHost> shipped = new(() => new PluginHost(BuiltInFolder));
    private readonly ConcurrentDictionary<string, string> builds = [];

    // While some are still to be loaded: the folder of each built-in name.
    private Dictionary<string, string>? deferred;

    /// <summary>
    /// Loads every plugin in the folders. One that fails is listed in <see cref="Faults"/>, and the rest still load.
    /// </summary>
    /// <param name="folders">Each is one plugin's build output, or a folder of such folders.</param>
    /// <exception cref="InputException">A folder does not exist.</exception>
    public PluginHost(params IEnumerable<string> folders)
        : this(folders, defersBuiltIn: false)
    {
    }

    /// <param name="folders">As above.</param>
    /// <param name="defersBuiltIn">If there are no other plugins, each is loaded when it is first asked for.</param>
    internal PluginHost(IEnumerable<string> folders, bool defersBuiltIn)
    {
        services = new PluginServices(new SolverSource(this));
        if (defersBuiltIn && folders.SequenceEqual([BuiltInFolder]))
        {
            deferred = PluginFolders.ReadIndex(BuiltInFolder);
        }

        if (deferred is null)
        {
            LoadFrom(folders);
        }
    }

    /// <summary>The folder of plugins that ships beside the application.</summary>
    public static string BuiltInFolder => Path.Combine(AppContext.BaseDirectory, "plugins");

    /// <summary>The solvers, by name.</summary>
    public IEnumerable<ISolver> Solvers => ByName<ISolver>(Loaded());

    /// <summary>The problems, by name.</summary>
    public IEnumerable<IProblem> Problems => ByName<IProblem>(Loaded());

    /// <summary>What could not be loaded, and why.</summary>
    public IReadOnlyList<PluginFault> Faults => faults;

    /// <summary>The problem with a name.</summary>
    /// <exception cref="InputException">There is none.</exception>
    public IProblem GetProblem(string name) => Named<IProblem>(name) ?? throw Unknown("problem", name, Problems);

    /// <summary>An instance of a problem, from settings such as <c>M=4</c>.</summary>
    /// <exception cref="InputException">The name or a setting is wrong.</exception>
    public Instance CreateInstance(string problem, int seed, params IEnumerable<string> settings) =>
        GetProblem(problem).Create(Arguments.Parse(GetProblem(problem), settings), seed);

    /// <summary>The solver that a spec such as <c>bp</c> or <c>bp:damping=0.5,max-iterations=2000</c> names.</summary>
    /// <exception cref="InputException">The name or a setting is wrong.</exception>
    public ConfiguredSolver GetSolver(string spec)
    {
        string[] parts = spec.Split(':', 2, StringSplitOptions.TrimEntries);
        return new ConfiguredSolver(SolverNamed(parts[0]), parts.Length > 1 ? parts[1] : "");
    }

    /// <summary>Whether it is built in under a name that a user's plugin may have had first, and may keep.</summary>
    internal static bool GivesWay(IPlugin plugin) => ReservedNames(plugin)?.Contains(plugin.Name) == false;

    /// <summary>The error for a name that no plugin has.</summary>
    internal static InputException Unknown(string kind, string name, IEnumerable<IPlugin> known) => new(
        Spelling.Unknown(kind, name, known.Select(plugin => plugin.Name)).Message
        + " For a plugin of your own, give its folder with --plugins DIR.");

    /// <summary>The built-in problem with a name, if it can be had without loading the rest.</summary>
    internal IProblem? DeferredProblem(string name) => deferred?.ContainsKey(name) == true ? Named<IProblem>(name) : null;

    /// <summary>A hash of the files in a plugin's folder, which tells one build of it from another.</summary>
    internal string BuildOf(IPlugin plugin) =>
        builds.GetOrAdd(Path.GetDirectoryName(plugin.GetType().Assembly.Location) ?? "", ContentHash.OfFolder);

    /// <inheritdoc/>
    public void Dispose()
    {
        services.Dispose();
        (shipped.IsValueCreated ? shipped.Value : null)?.Dispose();
    }

    /// <summary>Null unless it is built in.</summary>
    private static string[]? ReservedNames(IPlugin plugin) =>
        plugin.GetType().Assembly.GetCustomAttributes<AssemblyMetadataAttribute>()
        .FirstOrDefault(metadata => metadata.Key == "KLBench.ReservedNames")?.Value?.Split(' ');

    private static IEnumerable<T> ByName<T>(IPlugin[] loaded)
        where T : IPlugin => loaded.OfType<T>().OrderBy(plugin => plugin.Name, StringComparer.Ordinal);

    private T? Named<T>(string name)
        where T : class, IPlugin => Array.Find(Loaded(name), plugin => plugin.Name == name) as T;

    private ISolver SolverNamed(string name) => Named<ISolver>(name) ?? throw Unknown("solver", name, Solvers);

    /// <summary>The plugins, among them any that has the name, or all if none is given.</summary>
    private IPlugin[] Loaded(string? name = null)
    {
        lock (loading)
        {
            if (deferred is not null && name is not null && deferred.TryGetValue(name, out string? folder))
            {
                LoadFrom([folder]);
            }
            else if (deferred is not null)
            {
                LoadFrom([BuiltInFolder]);
                deferred = null;
            }

            return [.. plugins];
        }
    }

    private void LoadFrom(IEnumerable<string> folders)
    {
        foreach (string path in PluginFolders.FindAssemblies(folders, faults))
        {
            if (opened.Add(path))
            {
                Attempt(path, () => Load(path));
            }
        }
    }

    private void Load(string path)
    {
        var assembly = PluginAssembly.Open(path);
        Func<Type, IPlugin> create = services.For(assembly);
        foreach (Type type in assembly.PluginTypes)
        {
            Attempt(path, () => Admit(create(type)));
        }
    }

    private ISolver? BuiltInSolver(string name)
    {
        lock (loading)
        {
            Loaded(name);
            return builtIn.Find(solver => solver.Name == name);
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
            ? owner.BuiltInSolver(name) ?? owner.shipped.Value.SolverNamed(name)
            : owner.SolverNamed(name);
    }
}
