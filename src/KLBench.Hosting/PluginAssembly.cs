using System.Collections.Concurrent;
using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.PortableExecutable;
using System.Runtime.InteropServices;
using System.Runtime.Loader;
using McMaster.NETCore.Plugins.Loader;
using Microsoft.Extensions.DependencyInjection;

namespace KLBench.Hosting;

/// <summary>
/// One plugin, in a load context of its own. It shares only the contract and the service abstractions with the host.
/// </summary>
internal sealed class PluginAssembly
{
    private const string RegistrationName = "ConfigureServices";
    private static readonly AssemblyName Contract = typeof(IPlugin).Assembly.GetName();

    // These do not change while the process runs, so its hosts share their code, and compile it once.
    private static readonly ConcurrentDictionary<string, PluginAssembly> BuiltIn = [];

    private PluginAssembly(string path)
    {
        Assembly assembly = Load(path);
        Version? wanted = assembly.GetReferencedAssemblies().FirstOrDefault(name => name.Name == Contract.Name)?.Version;
        if (wanted > Contract.Version)
        {
            throw new InputException($"It was built for version {wanted?.ToString(2)} of the contract, "
                + $"and this is {Contract.Version?.ToString(2)}. Upgrade KLBench.");
        }

        RequireDependencies(assembly, AssemblyLoadContext.GetLoadContext(assembly) ?? AssemblyLoadContext.Default, []);
        Type[] types = assembly.GetExportedTypes();
        PluginTypes = Array.FindAll(types, IsPlugin);
        Registrations = [.. types.Select(FindRegistration).OfType<MethodInfo>()];
        if (PluginTypes.Length == 0)
        {
            throw new InputException("It has no public class that implements a solver or a problem.");
        }
    }

    public Type[] PluginTypes { get; }

    /// <summary>Its methods <c>public static void ConfigureServices(IServiceCollection)</c>.</summary>
    public MethodInfo[] Registrations { get; }

    /// <exception cref="InputException">It cannot be used; the message says why.</exception>
    public static PluginAssembly Open(string path) =>
        path.StartsWith(PluginHost.BuiltInFolder + Path.DirectorySeparatorChar, StringComparison.Ordinal)
            ? BuiltIn.GetOrAdd(path, _ => new PluginAssembly(path))
            : new PluginAssembly(path);

    /// <summary>The assemblies that a file refers to; none if it is not an assembly.</summary>
    public static AssemblyName[] ReadReferences(string path)
    {
        try
        {
            using var file = new PEReader(File.OpenRead(path));
            MetadataReader metadata = file.GetMetadataReader();
            return [.. metadata.AssemblyReferences.Select(handle => metadata.GetAssemblyReference(handle).GetAssemblyName())];
        }
        catch (Exception error)
            when (error is BadImageFormatException or InvalidOperationException or IOException or UnauthorizedAccessException)
        {
            return [];
        }
    }

    private static Assembly Load(string path)
    {
        try
        {
            AssemblyLoadContextBuilder builder = new AssemblyLoadContextBuilder()
                .SetMainAssemblyPath(path)
                .IsLazyLoaded(true)
                .PreferDefaultLoadContextAssembly(Contract)
                .PreferDefaultLoadContextAssembly(typeof(IServiceCollection).Assembly.GetName());
            string settings = Path.ChangeExtension(path, ".runtimeconfig.json");
            if (File.Exists(settings))
            {
                builder.TryAddAdditionalProbingPathFromRuntimeConfig(settings, includeDevConfig: true, out _);
            }

            return builder.Build().LoadFromAssemblyPath(path);
        }
        catch (BadImageFormatException error)
        {
            throw new InputException("The file is corrupt, or is not a .NET assembly.", error);
        }
    }

    /// <summary>The runtime would find a dependency missing only in the middle of a solve.</summary>
    private static void RequireDependencies(Assembly assembly, AssemblyLoadContext context, HashSet<string?> seen)
    {
        string runtime = RuntimeEnvironment.GetRuntimeDirectory();
        foreach (AssemblyName name in assembly.GetReferencedAssemblies().Where(name => seen.Add(name.Name)))
        {
            try
            {
                bool isRuntime = File.Exists(Path.Combine(runtime, name.Name + ".dll"));
                if (!isRuntime && context.LoadFromAssemblyName(name) is { } dependency
                    && AssemblyLoadContext.GetLoadContext(dependency) == context)
                {
                    RequireDependencies(dependency, context, seen);
                }
            }
            catch (Exception error) when (error is IOException or BadImageFormatException)
            {
                throw new InputException(
                    $"It needs {name.Name} {name.Version}, which is missing from its folder or cannot be loaded.", error);
            }
        }
    }

    private static bool IsPlugin(Type type) =>
        !type.IsAbstract && !type.ContainsGenericParameters
            && (type.IsAssignableTo(typeof(ISolver)) || type.IsAssignableTo(typeof(IProblem)));

    private static MethodInfo? FindRegistration(Type type) =>
        type.GetMethod(RegistrationName, BindingFlags.Public | BindingFlags.Static, [typeof(IServiceCollection)]);
}
